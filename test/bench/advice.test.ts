import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compare } from '../../src/bench/compare.js';
import { parseWeights } from '../../src/bench/weights.js';
import { madeUpTrial } from './made-up-trial.js';

const DEFAULT_WEIGHTS = 'speed=1,memory=1,freshness=2,accuracy=2';
const MODELS = {
  mean: { maxSpeed: 4000, peakBytes: 130e6, differing: 18 },
  median: { maxSpeed: 1200, peakBytes: 150e6 },
  'mean-of-medians': { maxSpeed: 2500, peakBytes: 135e6, differing: 15 },
};

/** `shapeOf` changes a setting's trial from that of `MODELS`. */
async function judge({ weights = DEFAULT_WEIGHTS, intervals = [500, 1000, 2000, 30_000], shapeOf = () => ({}) } = {}) {
  const plan = { intervals, models: Object.keys(MODELS), speed: 60 };
  const settings = await compare(plan, 3_600_000, parseWeights(weights), async (setting, trial) => {
    const { interval, model } = setting;
    return madeUpTrial({ interval, batches: 90_000 / interval, ...MODELS[model], ...shapeOf(setting, trial) });
  });
  const named = Object.fromEntries(settings.map((one) => [`${one.model} ${one.interval_ms}`, one]));
  const recommended = Object.keys(named).filter((name) => named[name].recommended);
  return { settings, named, recommended, reason: named[recommended[0]]?.reason };
}

test('speed beyond what is ample earns nothing, so a quicker model does not beat the median', async () => {
  const { settings, recommended, reason } = await judge();
  expect(new Set(settings.map(({ merits }) => merits.speed))).toEqual(new Set([1]));
  expect(recommended).toEqual(['median 1000']);
  expect(reason).toBe(
    'It is the exact median and sustains about 1,200× real time, which is ample; ' +
      'median every 500ms scores the same within the noise, but runs more batches to be no fresher.',
  );
});

test('the score is the weighted mean of the merits', async () => {
  const shapeOf = ({ model }) => (model === 'median' ? { maxSpeed: 90, peakBytes: 260e6, cost: () => 0 } : {});
  const { named } = await judge({ weights: 'speed=4, memory=2,freshness=1,accuracy=1', intervals: [10_000], shapeOf });
  expect(named['median 10000'].score).toBeCloseTo((4 * 0.75 + 2 * 0.5 + 0.4 + 1) / 8, 6);
});

test('only the settings that are too close to call are tried again, and show their spread', async () => {
  const shapeOf = ({ model }, trial) => (model === 'median' ? { peakBytes: (148 + trial) * 1e6 } : {});
  const { named } = await judge({ shapeOf });
  expect(Object.keys(named).filter((name) => named[name].trials > 1)).toEqual([
    'median 500',
    'median 1000',
    'median 2000',
  ]);
  expect(named['median 1000']).toMatchObject({ trials: 3, range: { peak_memory_bytes: [149e6, 151e6] } });
});

test('a clear lead in what the weights value wins', async () => {
  const shapeOf = ({ model }) => (model === 'mean' ? { peakBytes: 60e6 } : {});
  const { recommended, reason } = await judge({ weights: 'memory=3,accuracy=1', intervals: [1000], shapeOf });
  expect(recommended).toEqual(['mean 1000']);
  expect(reason).toMatch(/^It differs from the median on 18\.0% of rows .* falls behind mainly in memory\.$/);
});

test('a setting that fails one trial is tried again, and one that fails them all is unstable', async () => {
  const shapeOf = ({ model, interval }, trial) =>
    (model === 'median' && interval <= 1000) || trial === 1 ? { cost: () => interval / 50 } : {};
  const { named, recommended } = await judge({ shapeOf });
  expect(named['median 1000']).toMatchObject({ stable: false, trials: 3, stable_trials: 0 });
  expect(named['mean 30000']).toMatchObject({ stable: true, trials: 2, stable_trials: 1 });
  expect(recommended).toEqual(['median 2000']);
});

test('the only stable setting is recommended, and nothing when none is', async () => {
  const shapeOf = ({ model }) => ({ maxSpeed: model === 'mean' ? 100 : 30 });
  expect((await judge({ intervals: [1000], shapeOf })).reason).toMatch(/about 100× real time; no other is stable\.$/);
  expect((await judge({ shapeOf: () => ({ maxSpeed: 30 }) })).recommended).toEqual([]);
});

test('noise in speed and memory, and pauses, change no verdict and no recommendation', async () => {
  const noise = fc.record({
    slowdown: fc.integer({ min: 1, max: 8 }),
    memory: fc.integer({ min: 88, max: 112 }),
    pauseAt: fc.nat(179),
    pause: fc.nat(300),
  });
  const property = fc.asyncProperty(fc.infiniteStream(noise), async (noises) => {
    const shapeOf = ({ model }) => {
      const { slowdown, memory, pauseAt, pause } = noises.next().value;
      return {
        maxSpeed: MODELS[model].maxSpeed / slowdown,
        peakBytes: (MODELS[model].peakBytes * memory) / 100,
        cost: (i) => (i === pauseAt ? pause : slowdown / 4),
      };
    };
    const { settings, recommended } = await judge({ shapeOf });
    expect(settings.filter(({ stable }) => !stable)).toEqual([]);
    expect(recommended).toEqual(['median 1000']);
  });
  await fc.assert(property);
});
