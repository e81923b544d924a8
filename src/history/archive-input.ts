import { join } from 'node:path';
import { formatDebsLine } from '../formats/debs-line.js';
import { type Input, streamInput } from '../recordings/input/input.js';
import { ArchiveFolder } from './folder.js';
import { PastLoads } from './past-loads.js';
import { Snapshot } from './snapshot.js';

const CHUNK_ROWS = 8192;

/** An archive's readings and marks in time order: as columns, and as DEBS lines for a reader that needs text. */
export async function archiveInput(path: string): Promise<Input> {
  const past = await PastLoads.open(
    Snapshot.withSpool(new ArchiveFolder(path).check(`, or the files in this one, as ${join(path, '*')} does`)),
  );
  const extent = { size: 1, share: 0 };
  const onProgress = (share: number): void => {
    extent.share = share;
  };
  const columns = { plugs: past.plugs.plugs, blocks: () => past.rows(onProgress, false) };
  const text = streamInput(path, async function* (): AsyncGenerator<Buffer> {
    let id = 0;
    for await (const { times, keys, values } of columns.blocks()) {
      let lines = '';
      for (let i = 0; i < keys.length; i++) {
        const { house, household, plug } = columns.plugs[keys[i]];
        lines += formatDebsLine(++id, { time: times[i], milliwatts: values[i], house, household, plug });
        if ((i + 1) % CHUNK_ROWS !== 0 && i + 1 < keys.length) continue;
        yield Buffer.from(lines);
        lines = '';
      }
    }
  });
  return { ...text, columns, extent, holding: past.held.size > 0 ? { holdsAll: false, step: past.step } : undefined };
}
