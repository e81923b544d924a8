import { StreamingContext } from '../../src/index.js';

export const add = (a, b) => a + b;
export const subtract = (a, b) => a - b;

/** Fills with the stream's `[time, elements]`. */
export function record(stream) {
  const seen = [];
  stream.foreachRDD((rdd, time) => seen.push([time, rdd.collect()]));
  return seen;
}

/** The batches that `build` makes of the input's, at one a second. */
export async function batchesOf(input, build, count = input.length) {
  const context = new StreamingContext({ batchInterval: '1s' });
  const seen = record(build(context.queueStream(input), context));
  await context.runBatches(count);
  return seen.map(([, elements]) => elements);
}
