// Checks that a run did the whole job.
import { createHash } from 'node:crypto';
import { closeSync, fstatSync, openSync, readFileSync, readSync } from 'node:fs';
import { linesOf } from './recording.js';

/** A CSV file's rows, without its header. */
export function rowsIn(path, isWanted = () => true) {
  const rows = [];
  let header = 1;
  for (const lines of linesOf(path)) {
    rows.push(...lines.slice(header).filter(isWanted));
    header = 0;
  }
  return rows;
}

/** Checks a contender's first output, and holds each later one to the same bytes, which is far quicker. */
export function onceForSameFile(check) {
  let first;
  return (path) => {
    const digest = createHash('sha1').update(readFileSync(path)).digest('hex');
    if (first === undefined) check(path);
    first ??= digest;
    if (digest !== first) throw new Error(`two runs of one command wrote different results to ${path}`);
  };
}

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
