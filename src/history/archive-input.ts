import { join } from 'node:path';
import { formatDebsLine } from '../formats/debs-line.js';
import { type Input, streamInput } from '../recordings/input/input.js';
import { ArchiveFolder } from './folder.js';
import { PastLoads } from './past-loads.js';
import { countRows } from './scan.js';

const CHUNK_ROWS = 8192;

/** An archive's readings and marks as DEBS lines in time order. */
export async function archiveInput(path: string): Promise<Input> {
  const folder = new ArchiveFolder(path).check(`, or the files in this one, as ${join(path, '*')} does`);
  const past = await PastLoads.open(folder);
  const extent = { size: 1, share: 0 };
  const input = streamInput(
    path,
    async function* (): AsyncGenerator<Buffer> {
      const total = await countRows(folder, 'readings');
      let id = 0;
      for await (const rows of past.rows(false)) {
        for (let at = 0; at < rows.length; at += CHUNK_ROWS) {
          const lines = rows.slice(at, at + CHUNK_ROWS).map(({ time, key, value }) => {
            const { house, household, plug } = past.plugs.plugs[key];
            return formatDebsLine(++id, { time, milliwatts: value, house, household, plug });
          });
          extent.share = id / (total || 1);
          yield Buffer.from(lines.join(''));
        }
      }
    },
    extent,
  );
  return past.held.size > 0 ? { ...input, holding: { holdsAll: false, step: past.step } } : input;
}
