// The real homes, which are not in the repository.
import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { runNode } from '../measure.js';
import { inProject, PLUGWATCH } from '../paths.js';

const FOLDER = resolve(inProject(''), process.env.PLUGWATCH_REAL_DATA ?? '../shared/data', 'homes');

/** The constants were set on the `tuning` files alone. Tuning on the others would make their figures worthless. */
export const HOMES = [
  { name: 'tracebase-2011-10s', use: 'tuning', fridges: ['D3230E'] },
  { name: 'tracebase-summer2012-10s', use: 'tuning', fridges: ['D32131', '76C07F'] },
  { name: 'tracebase-feb2012-10s', use: 'held out', fridges: ['B83B9E'] },
  { name: 'tracebase-sydney-10s', use: 'held out', fridges: [] },
  { name: 'refit-house20-1min', use: 'held out', fridges: [] },
].map((home) => ({ ...home, file: resolve(FOLDER, `${home.name}.csv.gz`) }));

export const hasHomes = HOMES.every(({ file }) => existsSync(file));

/** By name: a plug's times in seconds, and its watts. */
export function plugsOf({ file }) {
  const plugs = new Map();
  for (const line of gunzipSync(readFileSync(file)).toString().trim().split('\n').slice(1)) {
    const [time, name, watts] = line.split(',');
    if (!plugs.has(name)) plugs.set(name, { times: [], watts: [] });
    plugs.get(name).times.push(Number(time));
    plugs.get(name).watts.push(Number(watts));
  }
  return plugs;
}

/** Those that open in a recording, besides `silent`. */
export function alertsIn(file) {
  const { stdout } = runNode([
    PLUGWATCH,
    'analyze',
    file,
    '--report',
    'alerts',
    '--format',
    'ndjson',
    '--interval',
    '1m',
  ]);
  const events = stdout.split('\n').filter(Boolean).map(JSON.parse);
  return events.filter(({ state, kind }) => state === 'opened' && kind !== 'silent');
}
