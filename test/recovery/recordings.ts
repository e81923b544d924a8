import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { generateReadings } from '../../src/generator/generate.js';
import { linesOf, T0, textOf } from '../support/rows.js';

/** Generated readings from T0 on, as text. */
export function generated(seconds, houses = 2, seed = 1) {
  return Buffer.concat([
    ...generateReadings({ durationMs: seconds * 1000, houses, seed, startMs: T0 * 1000 }),
  ]).toString();
}

/** The same, with rows that are unreadable, repeated, late, negative or far ahead among them. */
export function untidy(seconds, houses) {
  const lines = linesOf(generated(seconds, houses));
  for (let at = 500, kind = 0; at < lines.length; at += 997, kind++) {
    const time = Number(lines[at].split(',')[1]);
    const row = (second, watts) => `1,${second},${watts},1,0,0,0`;
    const odd = ['not a row', `${row(time, 7)}\n${row(time, 7)}`, row(time - 30, 5), row(time, -1), row(time + 1e6, 5)];
    lines[at] += `\n${odd[kind % odd.length]}`;
  }
  return textOf(lines);
}

/** A hash of each file at or under the paths, by name. */
export function contentsOf(...paths) {
  const hashes = {};
  for (const path of paths.filter(existsSync)) {
    if (statSync(path).isFile()) hashes[path] = createHash('sha1').update(readFileSync(path)).digest('hex');
    else Object.assign(hashes, { [path]: 'folder' }, contentsOf(...readdirSync(path).map((name) => join(path, name))));
  }
  return hashes;
}
