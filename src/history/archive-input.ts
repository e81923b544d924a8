import { formatDebsLine } from '../formats/debs-line.js';
import { UNAVAILABLE } from '../readings/marks.js';
import { type Input, streamInput } from '../recordings/input/input.js';
import { ArchiveFolder } from './folder.js';
import { scan } from './scan.js';

const CHUNK_ROWS = 8192;

/** An archive's readings as DEBS lines in time order. */
export function archiveInput(path: string): Input {
  const folder = new ArchiveFolder(path).check();
  return streamInput(path, async function* (): AsyncGenerator<Buffer> {
    let id = 0;
    for await (const rows of scan(folder, 'readings')) {
      for (let at = 0; at < rows.length; at += CHUNK_ROWS) {
        const lines = rows.slice(at, at + CHUNK_ROWS).map(([time, house, household, plug, watts]) =>
          formatDebsLine(++id, {
            time: Number(time),
            milliwatts: watts === null ? UNAVAILABLE : Math.round(Number(watts) * 1000),
            house: String(house),
            household: String(household),
            plug: String(plug),
          }),
        );
        yield Buffer.from(lines.join(''));
      }
    }
  });
}
