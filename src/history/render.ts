import { csvCell } from '../formats/csv-cell.js';
import { jsonName } from '../models/results.js';
import { printable } from '../readings/errors.js';
import { formatInstant } from '../sinks/table.js';
import type { Answer } from './answer.js';
import type { Cell } from './tables.js';

/** An answer as text, a page at a time. A table's columns widen when a later page needs it. */
export async function* render({ columns, pages }: Answer, format: 'csv' | 'ndjson' | 'table'): AsyncGenerator<string> {
  const [names, types] = [Object.keys(columns), Object.values(columns)];
  const plain = (cell: Cell, i: number): Cell => (types[i] === 'time' ? Number(cell) / 1000 : cell);
  const isName = names.map((name) => ['house', 'household', 'plug'].includes(name));
  const json = (cell: Cell, i: number): [string, Cell] => [names[i], isName[i] ? jsonName(`${cell}`) : plain(cell, i)];
  const csv = (cell: Cell, i: number): Cell => (typeof cell === 'string' ? csvCell(cell) : plain(cell, i));
  const shown = (cell: Cell, i: number): string =>
    types[i] === 'time' ? formatInstant(Number(cell)) : printable(`${cell ?? ''}`);
  const widths = names.map(() => 0);
  const padded = (text: string, i: number): string =>
    types[i] === 'text' || types[i] === 'time' ? text.padEnd(widths[i]) : text.padStart(widths[i]);
  const headings = [names.map(printable)];
  const table = (rows: Cell[][]): string[] => {
    const lines = headings.splice(0).concat(rows.map((row) => row.map(shown)));
    for (const line of lines) for (const [i, text] of line.entries()) widths[i] = Math.max(widths[i], text.length);
    return lines.map((line) => line.map(padded).join('  ').trimEnd());
  };
  const linesOf = {
    table,
    csv: (rows: Cell[][]): string[] => rows.map((row) => row.map(csv).join()),
    ndjson: (rows: Cell[][]): string[] => rows.map((row) => JSON.stringify(Object.fromEntries(row.map(json)))),
  }[format];

  if (format === 'csv') yield `${names.map(csvCell).join()}\n`;
  for await (const rows of pages) if (rows.length > 0) yield `${linesOf(rows).join('\n')}\n`;
  if (format === 'table' && headings.length > 0) yield `${table([])[0]}\n`;
}
