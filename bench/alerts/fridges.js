// Synthetic faults in real fridges. Each trial is a stretch of one fridge, as a plug of its own.
import { closeSync, openSync, readFileSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { runNode } from '../measure.js';
import { PLUGWATCH } from '../paths.js';
import { alertsIn } from './homes.js';

const HOUR = 3600;
const PAST = 96 * HOUR;
/** So that faults begin at all times of day. */
const STEP = 11 * HOUR;
const START = 1_500_000_000;
/** A fault that the recording has fewer readings of than this share is no trial. */
const LEAST_SEEN = 0.75;

export const FAULTS = [
  { kind: 'long', hours: 5, name: 'stuck on for 5 h', target: 0.9 },
  { kind: 'stopped', hours: 6, name: 'at rest for 6 h', target: 0.9 },
  { kind: 'busy', hours: 24, name: 'running twice as much for a day', target: 0.8 },
];

/** Writes the stretches side by side, an hour at a time. Returns their number. */
function writeStretches(file, { times, watts }) {
  const length = PAST + 24 * HOUR;
  const stretches = [];
  for (let start = times[0]; start + length <= times.at(-1); start += STEP) {
    stretches.push({ start, next: times.findIndex((time) => time >= start) });
  }
  const out = openSync(file, 'w');
  for (let end = HOUR; end <= length; end += HOUR) {
    const rows = [];
    for (const [plug, stretch] of stretches.entries()) {
      for (; times[stretch.next] < stretch.start + end; stretch.next++) {
        rows.push({ time: START + times[stretch.next] - stretch.start, load: watts[stretch.next], plug });
      }
    }
    rows.sort((a, b) => a.time - b.time);
    writeSync(out, rows.map(({ time, load, plug }) => `0,${time},${load},1,${plug},0,0\n`).join(''));
  }
  closeSync(out);
  return stretches.length;
}

/** For each of `FAULTS`, its trials: the kind of the first alert within the fault, and the hours that it took. */
export function trialsOf(fridge, scratch) {
  const [clean, scenario, faulty, truth] = ['clean.csv', 'scenario.json', 'faulty.csv', 'truth.csv'].map((name) =>
    join(scratch, name),
  );
  const count = writeStretches(clean, fridge);
  return FAULTS.map(({ kind, hours }) => {
    writeFileSync(scenario, JSON.stringify({ faults: [{ kind, count, at: `${PAST}s`, for: `${hours}h` }] }));
    const flags = ['--from', clean, '--scenario', scenario, '--out', faulty, '--truth', truth];
    const { stderr } = runNode([PLUGWATCH, 'generate', ...flags]);
    if (stderr.includes('eligible')) throw new Error(`of ${count} stretches, ${stderr}`);
    const alerts = alertsIn(faulty);
    const faults = readFileSync(truth, 'utf8').trim().split('\n').slice(1);
    return faults.flatMap((line) => {
      const [plug, start, end, readings] = line.split(',').slice(3).map(Number);
      if (readings < (LEAST_SEEN * hours * HOUR) / 10) return [];
      const first = alerts.find((alert) => alert.plug === plug && alert.time >= start && alert.time <= end);
      return { found: first?.kind, hours: (first?.time - start) / HOUR };
    });
  });
}
