import fc from 'fast-check';
import { expect, test } from 'vitest';
import { StreamingContext } from '../../src/index.js';
import { tempFolder } from '../support/files.js';
import { add, batchesOf, record, subtract } from './batches.js';

const pair = fc.tuple(
  fc.constantFrom('a', 1, '1', [1, 2], { id: [1] }).map((key) => structuredClone(key)),
  fc.integer({ min: -3, max: 3 }),
);
const inputs = fc.array(fc.oneof(fc.constant([]), fc.array(pair, { maxLength: 5 })), { maxLength: 16, size: 'max' });
const spans = fc.tuple(fc.integer({ min: 1, max: 5 }), fc.integer({ min: 1, max: 6 }));
const optionsOf = ([window, slide], step = 1000) => ({ window: window * step, slide: slide * step });

const values = (pairs) => pairs.map(([, value]) => value);
const sorted = (elements) => elements.map((one) => JSON.stringify(one)).sort();
const keyed = (f) => (pairs) =>
  [...new Set(pairs.map(([key]) => JSON.stringify(key)))].map((text) => [
    JSON.parse(text),
    f(values(pairs.filter(([key]) => JSON.stringify(key) === text))),
  ]);
const sum = (all) => (all.length > 0 ? [all.reduce(add)] : []);

/** Each slide's elements, found afresh. */
const windowsOf = (input, [window, slide]) =>
  input.flatMap((_, i) => ((i + 1) % slide === 0 ? [input.slice(Math.max(0, i + 1 - window), i + 1).flat()] : []));

// The last column makes the order of keys free, where it depends on batches that have left.
const operators = [
  ['window', (s, o) => s.window(o), (all) => all],
  ['countByWindow', (s, o) => s.countByWindow(o), (all) => [all.length]],
  ['reduceByWindow', (s, o) => s.map(([, n]) => `${n}`).reduceByWindow(add, o), (all) => sum(values(all).map(String))],
  [
    'reduceByWindow, inverse',
    (s, o) => s.map(([, n]) => n).reduceByWindow(add, { ...o, inverse: subtract }),
    (all) => sum(values(all)),
  ],
  ['groupByKeyAndWindow', (s, o) => s.groupByKeyAndWindow(o), keyed((all) => all)],
  ['reduceByKeyAndWindow', (s, o) => s.mapValues(String).reduceByKeyAndWindow(add, o), keyed((all) => all.join(''))],
  [
    'reduceByKeyAndWindow, inverse',
    (s, o) => s.reduceByKeyAndWindow(add, { ...o, inverse: subtract }),
    keyed((all) => all.reduce(add)),
    sorted,
  ],
  [
    'countByValueAndWindow',
    (s, o) => s.map(([key]) => key).countByValueAndWindow(o),
    keyed((all) => all.length),
    sorted,
  ],
].map(([name, build, recompute, arrange = (all) => all]) => ({ name, build, recompute, arrange }));

test.each(operators)(
  '$name equals recomputing the window, also over another window',
  async ({ build, recompute, arrange }) => {
    await fc.assert(
      fc.asyncProperty(inputs, spans, fc.option(spans), async (input, span, inner) => {
        const actual = await batchesOf(input, (s) =>
          inner ? build(s.window(optionsOf(inner)), optionsOf(span, inner[1] * 1000)) : build(s, optionsOf(span)),
        );
        const expected = windowsOf(inner ? windowsOf(input, inner) : input, span).map(recompute);
        expect(actual.map(arrange)).toEqual(expected.map(arrange));
      }),
      { numRuns: 200 },
    );
  },
);

test.each(operators)(
  '$name on the event clock skips only windows that are empty',
  async ({ build, recompute, arrange }) => {
    await fc.assert(
      fc.asyncProperty(inputs, inputs, spans, async (before, after, span) => {
        const input = [...before, ...Array(15).fill([]), ...after, [['a', 1]]];
        const records = input.flatMap((batch, i) => batch.map((one) => ({ time: i * 1000, one })));
        const context = new StreamingContext({ batchInterval: '1s', clock: 'event' });
        const stream = context.iterableStream(records, { eventTime: ({ time }) => time }).map(({ one }) => one);
        const seen = record(build(stream, optionsOf(span)));
        context.start();
        await context.awaitTermination();
        const byTime = new Map(seen);
        for (const [i, all] of windowsOf(input, span).entries()) {
          expect(arrange(byTime.get((i + 1) * span[1] * 1000) ?? recompute([]))).toEqual(arrange(recompute(all)));
        }
      }),
      { numRuns: 40 },
    );
  },
);

test('a resumed run has the same floats, in the same order, as an unbroken one', async () => {
  // Drift shows only if keys stay in the window across the stop, after others of their values have left.
  const busy = fc.array(fc.array(pair, { minLength: 2, maxLength: 6 }), { minLength: 14, maxLength: 14 });
  const state = (s) => s.updateStateByKey((all, total = 0) => all.reduce(add, total), { ttl: '3s' });
  const build = (s, o) =>
    state(s)
      .window(o)
      .union(...operators.map((one) => one.build(s, o)));
  await fc.assert(
    fc.asyncProperty(busy, spans, fc.integer({ min: 6, max: 12 }), async (whole, span, stopAt) => {
      const input = whole.map((batch) => batch.map(([key, n]) => [key, n / 10]));
      const folder = tempFolder();
      const runs = [];
      for (const count of [stopAt, 20 - stopAt]) {
        const context = await StreamingContext.getOrCreate(folder, () => {
          const fresh = new StreamingContext({ batchInterval: '1s' });
          runs.push(record(build(fresh.queueStream(input), optionsOf(span))));
          return fresh;
        });
        await context.runBatches(count);
        await context.stop();
      }
      expect(values(runs.flat())).toEqual(await batchesOf(input, (s) => build(s, optionsOf(span)), 20));
    }),
    { numRuns: 20 },
  );
});
