// Excerpts of the DEBS recording with independently computed results. They carry no licence, so they are not in
// the repository: tests look in $PLUGWATCH_REAL_DATA, or beside the checkout, and are skipped without them.
import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { ROOT } from './cli.js';

const folder = resolve(ROOT, process.env.PLUGWATCH_REAL_DATA ?? '../shared/data');

export const hasRealData = existsSync(resolve(folder, 'expected'));

const real = (recording, settings, options) => {
  const name = `${recording.replace(/\.\w+$/, '')}.${settings}`;
  return {
    name,
    file: resolve(folder, recording),
    options: { model: 'all', ...options },
    expected: () => readFileSync(resolve(folder, 'expected', `${name}.csv`), 'utf8'),
  };
};

export const REAL_CASES = [
  real('forty-houses-3s.csv', 'interval-1s.window-1h', { interval: '1s', window: '1h' }),
  real('house0-16h.csv', 'interval-5m.window-1h-24h', { interval: '5m', window: '1h,24h' }),
  real('ten-houses-84s.txt', 'interval-1s.window-10s.keep-zeros', { interval: '1s', window: '10s', keepZeros: true }),
  real('ten-houses-84s.txt', 'interval-6s.window-30s-1h', { interval: '6s', window: '30s,1h' }),
];

export const realHome = (name) => resolve(folder, 'homes', `${name}.csv.gz`);
