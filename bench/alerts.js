// How many injected faults raise an alert, and how many alerts are about one. See docs/alerts.md.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { runNode } from './measure.js';
import { inProject, PLUGWATCH } from './paths.js';
import { formatTable, verdict } from './report.js';

/** Seeds under 100 are for tuning: `ALERT_SEEDS=1,2,3`. Tuning on these would make their figures worthless. */
const SEEDS = (process.env.ALERT_SEEDS ?? '101,102,103,104,105').split(',').map(Number);
const REAL = resolve(inProject(''), process.env.PLUGWATCH_REAL_DATA ?? '../shared/data', 'house0-16h.csv');
const KINDS = ['high', 'long', 'frozen', 'silent'];
const EACH_KIND = 5;

/** Faults of 1 to 3 hours, or 2 to 4 for `long`, all between those hours of the readings. */
function scenarioOf(seed, [firstHour, lastHour]) {
  let state = Math.imul(seed, 0x9e3779b1);
  const between = (low, high) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.round(low + ((high - low) * state) / 2 ** 32);
  };
  const faultOf = (kind) => {
    const minutes = between(60, 180) + (kind === 'long' ? 60 : 0);
    const at = `${between(60 * firstHour, 60 * lastHour - minutes)}m`;
    return { kind, count: 1, at, for: `${minutes}m`, ...(kind === 'high' && { add: between(500, 2500) }) };
  };
  return { faults: KINDS.flatMap((kind) => Array.from({ length: EACH_KIND }, () => faultOf(kind))) };
}

function alertsIn(file) {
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
  return events.filter(({ state }) => state === 'opened');
}

function trial({ args, hours }, seed, scratch) {
  const [scenario, out, truth] = ['scenario.json', 'faulty.csv', 'truth.csv'].map((name) => join(scratch, name));
  writeFileSync(scenario, JSON.stringify(scenarioOf(seed, hours)));
  runNode([
    PLUGWATCH,
    'generate',
    ...args,
    '--seed',
    `${seed}`,
    '--scenario',
    scenario,
    '--out',
    out,
    '--truth',
    truth,
  ]);
  const faults = readFileSync(truth, 'utf8')
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.split(','));
  const alerts = alertsIn(out);
  const isAbout = ({ house, household, plug, time }, fault) =>
    [house, household, plug].join() === fault.slice(1, 4).join() &&
    time >= Number(fault[4]) &&
    time <= Number(fault[5]);
  const scored = {
    faults: faults.map((fault) => {
      const own = alerts.filter((alert) => isAbout(alert, fault));
      if (own.length === 0) console.error(`seed ${seed} missed ${fault}`);
      return { kind: fault[0], isFound: own.length > 0, isNamed: own.some(({ kind }) => kind === fault[0]) };
    }),
    alerts: alerts.map((alert) => ({ ...alert, isRight: faults.some((fault) => isAbout(alert, fault)) })),
  };
  for (const { isRight, household, plug, time, message } of scored.alerts) {
    if (!isRight) console.error(`seed ${seed} false alert on ${household}/${plug} at ${time}: ${message}`);
  }
  return scored;
}

function rowsOf(input, scratch) {
  const trials = SEEDS.map((seed) => trial(input, seed, scratch));
  const [faults, alerts] = ['faults', 'alerts'].map((list) => trials.flatMap((one) => one[list]));
  const count = (list, mark) => list.filter((one) => one[mark]).length;
  const figure = (list, mark) => `${count(list, mark)} of ${list.length}`;
  const judged = (what, list, mark) => {
    const share = count(list, mark) / list.length;
    return [input.name, what, `${figure(list, mark)}, ${(100 * share).toFixed(1)}%`, `90%: ${verdict(share >= 0.9)}`];
  };
  const byKind = KINDS.map(
    (kind) =>
      `${kind} ${figure(
        faults.filter((one) => one.kind === kind),
        'isFound',
      )}`,
  );
  return [
    judged('faults found', faults, 'isFound'),
    [input.name, 'by kind', byKind.join(', '), ''],
    [input.name, 'found as their own kind', figure(faults, 'isNamed'), ''],
    judged('alerts right', alerts, 'isRight'),
  ];
}

export function benchAlerts(_recording, scratch) {
  const rows = rowsOf({ name: 'generated', args: ['--duration', '3d', '--houses', '1'], hours: [24, 72] }, scratch);
  if (existsSync(REAL)) {
    const untouched = alertsIn(REAL).length;
    rows.push(...rowsOf({ name: 'real', args: ['--from', REAL], hours: [6, 16.5] }, scratch));
    rows.push(['real', 'alerts with no fault injected', `${untouched}`, `at most 5: ${verdict(untouched <= 5)}`]);
  } else rows.push(['real', 'not run', 'house0-16h.csv is not in $PLUGWATCH_REAL_DATA', '']);
  const table = formatTable(['readings', 'what', 'figure', 'target'], rows);
  return `Alerts on synthetic faults, seeds ${SEEDS.join(', ')}\n\n${table}`;
}
