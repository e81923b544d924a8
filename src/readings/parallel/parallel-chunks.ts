import { closeSync, openSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import type { Chunk } from '../chunk.js';
import { Parser } from '../parser.js';
import type { PlugRegistry } from '../plug-registry.js';
import { FileRanges } from './file-ranges.js';
import { Claims, type WorkerReply, type WorkerSetup } from './parse-claims.js';

/** A plain file's chunks in order, parsed by worker threads, and by this one whenever it would have to wait. */
export async function* parallelChunks(
  file: { readonly path: string; readonly size: number },
  from: number,
  registry: PlugRegistry,
  workerCount: number,
): AsyncGenerator<Chunk> {
  const span = { descriptor: openSync(file.path, 'r'), from, to: file.size };
  const ranges = new FileRanges(span, new Parser(registry));
  const claims = new Claims(ranges.count);
  const ready = new Map<number, Chunk>();
  let failure: Error | undefined;
  let wake = (): void => {};
  const workers = Array.from({ length: workerCount }, () =>
    startWorker({ span, shared: claims.shared }, registry, (outcome) => {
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
        for (let i = 0; i < keys.length; i++) keys[i] = indexes[keys[i]];
        report(reply);
      } catch (error) {
        report(error as Error);
      }
    });
}
