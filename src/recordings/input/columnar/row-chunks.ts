import { crc32 } from 'node:zlib';
import type { PlugRegistry } from '../../../readings/plug-registry.js';
import { renumbering } from '../../../readings/renumbering.js';
import { joinRows, type Rows, viewRows } from '../../../readings/rows.js';
import type { Chunk } from '../../chunk.js';
import type { RowColumns } from '../input.js';

const CHECKED_ROWS = 256;

/**
 * Rows that need no parsing, as chunks whose offsets and lengths count rows. On resuming, the first is `from` again, as
 * far as there are rows for it, however the blocks are cut by now.
 */
export async function* rowChunks(
  columns: RowColumns,
  registry: PlugRegistry,
  from: { readonly offset: number; readonly length: number } | undefined,
): AsyncGenerator<Chunk> {
  const renumber = renumbering(columns.plugs, registry);
  let offset = from?.offset ?? 0;
  const chunkOf = (parts: readonly Rows[]): Chunk => {
    const rows = parts.length === 1 ? parts[0] : joinRows(parts);
    const { length } = rows.keys;
    renumber(rows.keys);
    offset += length;
    const nothingLeftOut = { skipped: { work: 0, invalid: 0, unavailable: 0 }, problems: [], overlongLine: undefined };
    return {
      rows,
      lines: length,
      offset: offset - length,
      length,
      check: checkOf(rows),
      inRows: true,
      ...nothingLeftOut,
    };
  };
  const [start, end] = [offset, offset + (from?.length ?? 0)];
  let resumed: Rows[] | undefined = from && [];
  let passed = 0;
  for await (const block of columns.blocks()) {
    const [first, last] = [start, end].map((row) => Math.max(0, row - passed));
    passed += block.keys.length;
    if (passed > start) resumed?.push(viewRows(block, first, last));
    if (passed < end) continue;
    if (resumed) yield chunkOf(resumed);
    resumed = undefined;
    if (last < block.keys.length) yield chunkOf([viewRows(block, last)]);
  }
  if (resumed) yield chunkOf(resumed);
}

/** Keys are left out, since they depend on the order in which plugs were met. */
function checkOf({ times, values }: Rows): number {
  const ends = [times, values].flatMap((column) => [column.subarray(0, CHECKED_ROWS), column.subarray(-CHECKED_ROWS)]);
  return ends.reduce((check, end) => crc32(end, check), 0);
}
