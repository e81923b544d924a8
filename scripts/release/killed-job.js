// Runs one job twice on a release: unbroken, and until kill -9.
import assert from 'node:assert/strict';
import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { plugwatch } from '../../test/compatibility/surface/command.js';

const MINUTE = 60;
const DAY = 1440 * MINUTE;
const START = Date.UTC(2013, 8, 2, 18, 30) / 1000;
const KILL_AFTER = START + 50 * MINUTE;

const ARGS = [
  ...['analyze', 'readings.csv', '--config', 'config.yaml', '--checkpoint', 'checkpoint', '--archive', 'archive'],
  ...['--model', 'all', '--window', '10m', '--interval', '30s', '--report', 'outliers,alerts,forecast'],
  ...['--out', 'results.csv', '--alerts-out', 'alerts.csv', '--forecast-out', 'forecast.csv'],
];
const CONFIG = 'rules:\n  - { name: heavy load, above: 3kW, for: 2m }\n';
/** At the kill, a rule's alert and a built-in one are open. Both close later, and another opens. */
const SCENARIO = `faults:
  - { kind: silent, select: { houses: 0, households: 0, plugs: 0 }, count: 1, at: 25m, for: 50m }
  - { kind: high, select: { houses: 1, households: 0, plugs: 0 }, count: 1, add: 4kW, at: 5m, for: 10m }
  - { kind: high, select: { houses: 1, households: 0, plugs: 0 }, count: 1, add: 4kW, at: 40m, for: 35m }
  - { kind: high, select: { houses: 0, households: 1, plugs: 0 }, count: 1, add: 4kW, at: 80m, for: 5m }
`;
/** A checkpoint holds the full paths of its outputs, so they must say nothing of the machine that made it. */
const KILLED = '/tmp/job';
/** LevelDB's logs for people, and a process id that may be in use where the test runs. */
const LEFT_OUT = ['LOG', 'LOG.old', '.lock'];

/** The first load of a few plugs in each half minute, which keeps the fixture small. */
function thinned(text) {
  const kept = new Map();
  for (const line of text.split('\n')) {
    const [, time, , property, plug, household, house] = line.split(',');
    const key = [Math.floor(time / 30), house, household, plug].join();
    if (property === '1' && household < 2 && plug < 2 && !kept.has(key)) kept.set(key, `${line}\n`);
  }
  return [...kept.values()].join('');
}

async function makeReadings(root, cwd) {
  writeFileSync(join(cwd, 'scenario.yaml'), SCENARIO);
  const generate = async (...args) =>
    thinned((await plugwatch(root, ['generate', '--houses', '2', ...args], { cwd, maxBuffer: Infinity })).stdout);
  // Forecasts after the kill need this piece of the day before, which only the checkpoint has by then.
  const dayBefore = await generate('--start', `${START - DAY + 80 * MINUTE}`, '--duration', '15m');
  return dayBefore + (await generate('--start', `${START}`, '--duration', '90m', '--scenario', 'scenario.yaml'));
}

function writeInputs(folder, readings) {
  writeFileSync(join(folder, 'readings.csv'), readings);
  writeFileSync(join(folder, 'config.yaml'), CONFIG);
}

async function runUnbroken(root, cwd) {
  await plugwatch(root, ARGS, { cwd });
  const [files, tables] = [{}, {}];
  for (const name of ['results.csv', 'alerts.csv', 'forecast.csv']) files[name] = readFileSync(join(cwd, name), 'utf8');
  for (const table of ['readings', 'results', 'alerts']) {
    tables[table] = (await plugwatch(root, ['history', 'archive', '--table', table], { cwd })).stdout;
  }
  return { args: ARGS, files, tables };
}

async function runUntilKilled(root, cwd, allAlerts) {
  const preload = fileURLToPath(new URL('kill-after-commit.cjs', import.meta.url));
  const env = { ...process.env, KILL_AFTER, NODE_OPTIONS: `--require ${JSON.stringify(preload)}` };
  await assert.rejects(plugwatch(root, ARGS, { cwd, env }), { signal: 'SIGKILL', killed: false });
  const before = readFileSync(join(cwd, 'alerts.csv'), 'utf8');
  const after = allAlerts.slice(before.length);
  const openAtKill = [...after.matchAll(/^\d+,(\w+),closed,/gm)].filter(([, id]) => before.includes(id));
  assert(openAtKill.length >= 2 && after.includes(',opened,'), 'the kill missed the open alerts; run this again');
}

/** Alerts that are only in the output file would be found anew, and say nothing of their stored state. */
async function checkCommitted(root, cwd, readings) {
  const { stderr } = await plugwatch(root, ARGS, { cwd });
  const rows = Number(/^resuming from .* after (\d+) rows/m.exec(stderr)?.[1]);
  const wanted = readings.split('\n').findIndex((line) => line.split(',')[1] >= KILL_AFTER);
  assert(rows >= wanted, `only ${rows} of ${wanted} rows were committed at the kill; run this again`);
}

export async function recordKilledJob(root, scratch, target) {
  const readings = await makeReadings(root, scratch);
  writeInputs(scratch, readings);
  const unbroken = await runUnbroken(root, scratch);
  writeFileSync(join(target, 'unbroken.json.gz'), gzipSync(JSON.stringify(unbroken)));

  mkdirSync(KILLED);
  try {
    writeInputs(KILLED, readings);
    await runUntilKilled(root, KILLED, unbroken.files['alerts.csv']);
    cpSync(KILLED, join(target, 'killed'), { recursive: true, filter: (path) => !LEFT_OUT.includes(basename(path)) });
    await checkCommitted(root, KILLED, readings);
  } finally {
    rmSync(KILLED, { recursive: true });
  }
}
