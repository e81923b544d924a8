import { parentPort, workerData } from 'node:worker_threads';
import { Parser } from '../../formats/parser.js';
import { MAX_CLUSTER_PLUGS } from '../../readings/limits.js';
import { NameLimit } from '../../readings/name-limit.js';
import { PlugRegistry } from '../../readings/plug-registry.js';
import { FileRanges } from './file-ranges.js';
import { RangeClaims, type WorkerReply, type WorkerSetup } from './range-claims.js';
import { isPooled, RowPool } from './row-pool.js';

const { span, dialect, keepMarks, shared, pool } = workerData as WorkerSetup;
// The run's own limit is kept where the threads' plugs are joined.
const registry = new PlugRegistry(new NameLimit(MAX_CLUSTER_PLUGS));
const ranges = new FileRanges(span, new Parser(registry, dialect, { keepMarks, allocate: new RowPool(pool).allocate }));
const claims = new RangeClaims(ranges.count, shared);

for (let range = claims.waitForNext(); range !== undefined; range = claims.waitForNext()) {
  const known = registry.plugs.length;
  const chunk = ranges.parse(range);
  const reply: WorkerReply = { range, chunk, newPlugs: registry.plugs.slice(known) };
  parentPort?.postMessage(reply, isPooled(chunk.rows) ? [] : [chunk.rows.times.buffer as ArrayBuffer]);
}
