import { expect, test } from 'vitest';
import { figuresOf, freshnessAt, spreadOf } from '../../src/bench/figures.js';
import { parseWeights, scoreAll } from '../../src/bench/score.js';

/** Nine 2 s batches at 20×, so one is due every 100 ms. */
function figures({ processing = () => 10, delay = () => 0, backlog = () => 0 } = {}) {
  const paced = Array.from({ length: 9 }, (_, i) => {
    const totalDelay = delay(i) + processing(i);
    const finishedAt = 100 * i + backlog(i) + totalDelay;
    return { time: 2000 * i, processingTime: processing(i), schedulingDelay: delay(i), totalDelay, finishedAt };
  });
  const sprint = [999, 30, 50].map((records, i) => ({ time: 2000 * i, records, finishedAt: 500 + 10 * i }));
  return figuresOf({ sprint, paced, peakBytes: 1 }, 2000, 20);
}

test('speed comes from the sprint without the fill, and freshness from the unscaled interval and the delay', () => {
  expect(figures()).toMatchObject({ rows_per_second: 4000, max_speed: 200, stable: true, instability: [] });
  expect(figures().freshness).toBeCloseTo(1 - 1.01 / 15, 9);
});

test.each([
  ['slow', { processing: () => 100 }],
  ['delayed', { delay: (i) => (i === 4 ? 100 : 0) }],
  ['rising', { processing: (i) => 10 + 5 * i }],
  ['rising', { backlog: (i) => 30 * i }],
])('a replay is unstable when it is %s', (reason, shape) => {
  expect(figures(shape)).toMatchObject({ stable: false, instability: [reason] });
});

test('freshness falls by a fifteenth for each second after the first', () => {
  expect([500, 1000, 8500, 16_000, 30_000].map(freshnessAt)).toEqual([1, 1, 0.5, 0, 0]);
});

test('percentiles are by nearest rank', () => {
  expect(spreadOf(Array.from({ length: 200 }, (_, i) => 200 - i))).toEqual({ p50: 100, p99: 198, max: 200 });
});

const setting = (max_speed, peak_memory_bytes, freshness, share, stable = true) => ({
  max_speed,
  peak_memory_bytes,
  freshness,
  disagreement: { share },
  stable,
});
const SETTINGS = [setting(400, 200, 0.5, 0.75), setting(100, 100, 0.75, 0), setting(200, 400, 1, 0.5, false)];

test.each([
  ['speed=1', [1, 0.25, 0.5], 0],
  ['memory=5', [0.5, 1, 0.25], 1],
  ['freshness=1', [0.5, 0.75, 1], 1],
  ['speed=3, accuracy=1', [0.8125, 0.4375, 0.5], 0],
])('the weights %s recommend the best stable setting', (weights, scores, best) => {
  const scored = scoreAll(SETTINGS, parseWeights(weights));
  expect(scored.map(({ score }) => score)).toEqual(scores);
  expect(scored.map(({ recommended }) => recommended)).toEqual(scores.map((_, i) => i === best));
});

test('nothing is recommended when nothing is stable', () => {
  expect(scoreAll([SETTINGS[2]], parseWeights('speed=1'))[0].recommended).toBe(false);
});
