import { listed } from '../../../formats/entities.js';
import { roleOf } from '../../../formats/headings.js';
import { InputError, printable } from '../../../readings/errors.js';
import type { Extent } from '../input.js';
import { type Cell, textCell } from './cells.js';

const PIECE_LENGTH = 1 << 18;

export interface TableColumn {
  /** A struct's field is spelled `meter.power`. */
  readonly heading: string;
  /** Absent for lists, maps and bytes, which are left out. */
  readonly cell: Cell | undefined;
}

/** Some rows of a table. The functions give each column's value in a row. */
export interface RowBatch {
  readonly length: number;
  /** How much of the table is behind once these rows are, from 0 to 1. */
  readonly share: number;
  readonly values: readonly ((row: number) => unknown)[];
}

export interface ColumnarTable {
  readonly columns: readonly TableColumn[];
  readonly batches: AsyncIterable<RowBatch>;
}

export function leftOutNotes(name: string, columns: readonly TableColumn[]): string[] {
  const headings = columns.filter(({ cell }) => !cell).map(({ heading }) => heading);
  return headings.length > 0
    ? [`${name}: columns left out, as lists, maps or bytes: ${listed(headings, Infinity)}`]
    : [];
}

/** The table as CSV with a header, in the same pieces every time, so that a position in it outlives the process. */
export async function* tableText(
  name: string,
  { columns, batches }: ColumnarTable,
  extent?: Extent,
): AsyncGenerator<Buffer> {
  const read = columns.flatMap(({ heading, cell }, at) => (cell ? { heading, cell, at } : []));
  const partitions = partitionsOf(name).filter(([key]) => !read.some(({ heading }) => heading === key));
  const end = `${partitions.map(([, value]) => `,${textCell(value)}`).join('')}\n`;
  let text = `${[...read.map(({ heading }) => heading), ...partitions.map(([key]) => key)].map(textCell).join()}\n`;
  let before = 0;
  for await (const { length, share, values } of batches) {
    for (let row = 0; row < length; row++) {
      for (let place = 0; place < read.length; place++) {
        const value = values[read[place].at](row);
        if (place > 0) text += ',';
        if (value !== null && value !== undefined) text += read[place].cell(value);
      }
      text += end;
      if (text.length < PIECE_LENGTH && row < length - 1) continue;
      if (extent) extent.share = before + ((share - before) * (row + 1)) / length;
      yield Buffer.from(text);
      text = '';
    }
    before = share;
  }
  if (text !== '') yield Buffer.from(text);
}

/** A partitioned table keeps a column in its folders' names, as in `plug=fridge/part-0.parquet`. */
function partitionsOf(path: string): [key: string, value: string][] {
  return [...path.matchAll(/(?<=^|[/\\])(\w+)=([^/\\]+)(?=[/\\])/g)]
    .filter(([, key]) => ['plug', 'household', 'house'].includes(roleOf(key) ?? ''))
    .map(([, key, value]) => [
      key,
      new URLSearchParams(`v=${value.replace(/[+&]/g, encodeURIComponent)}`).get('v') ?? value,
    ]);
}

/** A library's failure on a file, as one line for the user. */
export function unreadable(name: string, format: string, error: unknown): Error {
  if (error instanceof InputError) return error;
  // A TypeError speaks of the library's code, and not of the file.
  const cause =
    error instanceof Error && !(error instanceof TypeError) ? ` (${printable(error.message).slice(0, 120)})` : '';
  return new InputError(`${name} is a damaged, cut-off or unusual ${format} file${cause}; fetch or write it again`);
}
