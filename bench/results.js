// Checks that a run did the whole job.
import { closeSync, fstatSync, openSync, readFileSync, readSync } from 'node:fs';

/** A CSV file's rows, without its header. */
export const rowsIn = (path) => readFileSync(path, 'latin1').trimEnd().split('\n').slice(1);

export function checkReaches(path, second) {
  const file = openSync(path, 'r');
  const buffer = Buffer.alloc(200);
  const length = readSync(file, buffer, { position: Math.max(0, fstatSync(file).size - buffer.length) });
  closeSync(file);
  const lastRow = buffer.toString('latin1', 0, length).trimEnd().split('\n').at(-1);
  if (!(Number(lastRow.split(',')[1]) > second)) {
    throw new Error(`plugwatch's results stop before second ${second}, at: ${lastRow}`);
  }
}

export function checkSameRows(name, rows, expected) {
  if (expected.length === 0) throw new Error(`there are no rows to check ${name} against`);
  for (let at = 0; at < Math.max(rows.length, expected.length); at++) {
    if (rows[at] !== expected[at]) throw new Error(`row ${at + 1} of ${name} is ${rows[at]}, not ${expected[at]}`);
  }
}
