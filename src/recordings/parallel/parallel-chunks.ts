import { closeSync, openSync, readSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { Parser } from '../../formats/parser.js';
import { MAX_LINE_BYTES } from '../../readings/limits.js';
import type { PlugRegistry } from '../../readings/plug-registry.js';
import type { Chunk } from '../chunk.js';
import { FileRanges } from './file-ranges.js';
import { RangeClaims, type WorkerReply, type WorkerSetup } from './range-claims.js';
import { RowPool } from './row-pool.js';

/**
 * A plain file's chunks in order, parsed by worker threads, and by this one whenever it would have to wait. Returns
 * the offset reached. A last line without its end is left, since judging it takes all the plugs.
 */
export async function* parallelChunks(
  file: { readonly path: string; readonly size: number },
  from: number,
  registry: PlugRegistry,
  workerCount: number,
  { dialect, keepMarks }: Pick<WorkerSetup, 'dialect' | 'keepMarks'>,
): AsyncGenerator<Chunk, number> {
  const descriptor = openSync(file.path, 'r');
  const tail = Buffer.alloc(MAX_LINE_BYTES);
  readSync(descriptor, tail, 0, tail.length, file.size - tail.length);
  const span = { descriptor, from, to: file.size - tail.length + (tail.lastIndexOf(10) + 1 || tail.length) };
  const pool = new RowPool();
  const ranges = new FileRanges(span, new Parser(registry, dialect, { keepMarks, allocate: pool.allocate }));
  const claims = new RangeClaims(ranges.count);
  const ready = new Map<number, Chunk>();
  let failure: Error | undefined;
  let wake = (): void => {};
  const workers = Array.from({ length: workerCount }, () =>
    startWorker({ span, dialect, keepMarks, shared: claims.shared, pool: pool.shared }, registry, (outcome) => {
      if (outcome instanceof Error) failure ??= outcome;
      else ready.set(outcome.range, outcome.chunk);
      wake();
    }),
  );
  try {
    for (let range = 0; range < ranges.count; ) {
      const chunk = ready.get(range);
      if (chunk) {
        ready.delete(range);
        claims.markUsed(++range);
        yield chunk;
        continue;
      }
      await nextTurn();
      if (failure) throw failure;
      if (ready.has(range)) continue;
      const own = claims.tryNext();
      if (own !== undefined) ready.set(own, ranges.parse(own));
      else await new Promise<void>((resolve) => (wake = resolve));
    }
    return span.to;
  } finally {
    await Promise.all(workers.map((worker) => worker.terminate()));
    closeSync(span.descriptor);
  }
}

function startWorker(
  setup: WorkerSetup,
  registry: PlugRegistry,
  report: (outcome: WorkerReply | Error) => void,
): Worker {
  const indexes: number[] = [];
  return new Worker(new URL('./parse-worker.js', import.meta.url), { workerData: setup })
    .on('error', report)
    .on('message', (reply: WorkerReply) => {
      try {
        for (const name of reply.newPlugs) indexes.push(registry.intern(name));
        const { keys } = reply.chunk.rows;
        registry.limit.countRows(keys.length);
        for (let i = 0; i < keys.length; i++) keys[i] = indexes[keys[i]];
        report(reply);
      } catch (error) {
        report(error as Error);
      }
    });
}
