import { parentPort, workerData } from 'node:worker_threads';
import { FileRanges } from './parallel/file-ranges.js';
import { Claims, type WorkerReply, type WorkerSetup } from './parallel/parse-claims.js';
import { Parser } from './parser.js';
import { PlugRegistry } from './plug-registry.js';

const { span, dialect, shared } = workerData as WorkerSetup;
const registry = new PlugRegistry();
const ranges = new FileRanges(span, new Parser(registry, dialect));
const claims = new Claims(ranges.count, shared);

for (let range = claims.waitForNext(); range !== undefined; range = claims.waitForNext()) {
  const known = registry.plugs.length;
  const chunk = ranges.parse(range);
  const reply: WorkerReply = { range, chunk, newPlugs: registry.plugs.slice(known) };
  parentPort?.postMessage(reply, [chunk.rows.times.buffer as ArrayBuffer]);
}
