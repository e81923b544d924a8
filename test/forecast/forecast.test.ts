import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test, vi } from 'vitest';
import { generateReadings } from '../../src/generator/generate.js';
import { BINARY, launch, run, start } from '../support/cli.js';
import { tempFile, tempFolder } from '../support/files.js';
import { bruteForce } from './brute-force.js';

vi.setConfig({ testTimeout: 60_000 });

const DAY = 86_400;
const START = 16_000 * DAY;
const HEADER = 'time,slice_start,slice_seconds,house,household,plug,watts';
const QUICK = ['--report', 'forecast', '--window', '210s'];
const linesOf = (text) => text.trimEnd().split('\n');
const recording = (rows) =>
  tempFile(
    rows.map((r, i) => `${i},${r.time},${r.milliwatts / 1000},1,${r.plug},${r.household},${r.house}\n`).join(''),
  );

/** Three days and a bit of four generated plugs as two houses, thinned, with gaps and some negative loads. */
function generate() {
  const rows = [];
  const names = [];
  for (let time = START + 7; time < START + 3.2 * DAY; time += 431) {
    const hour = (time - START) / 3600;
    if ((hour > 5 && hour < 14) || (hour > 31 && hour < 40) || (hour > 55 && hour < 61)) continue;
    const chunks = generateReadings({ houses: 1, seed: 5, startMs: time * 1000, durationMs: 2000 });
    const cells = linesOf(Array.from(chunks, (chunk) => Buffer.from(chunk).toString()).join('')).map((line) =>
      line.split(',').map(Number),
    );
    const seen = new Set();
    for (const [, , watts, property, plug, household] of cells) {
      const name = `${household},${plug}`;
      if (property !== 1 || seen.has(name)) continue;
      seen.add(name);
      if (!names.includes(name)) names.push(name);
      const index = names.indexOf(name);
      if (index > 3 || (index === 1 && hour < 26) || (index === 3 && hour > 20 && hour < 50)) continue;
      const milliwatts = rows.length % 53 === 52 ? -4000 : Math.round(watts * 1000);
      rows.push({ time: time + 20 * index, house: index === 0 ? 10 : 9, household, plug, milliwatts });
    }
  }
  // A last instant that ends a batch of every interval under test.
  rows.push({ ...rows[0], time: Math.ceil((START + 3.3 * DAY) / 210) * 210 - 1 });
  return rows.sort((a, b) => a.time - b.time);
}

const ROWS = generate();
const SLICES = ['--slice', '2h,1m,15m', '--forecast-days', 2];
const EXPECTED = bruteForce(ROWS, [60, 900, 7200], 2, ROWS.at(-1).time + 1);

function expectBruteForce(csv, stderr) {
  const lines = linesOf(csv);
  const wanted = [HEADER, ...EXPECTED.lines];
  const wrong = wanted.findIndex((line, i) => line !== lines[i]);
  expect(lines[wrong]).toBe(wanted[wrong]);
  expect(lines.length).toBe(wanted.length);
  expect(stderr).toContain(`mean error of 15m forecasts: ${EXPECTED.errors[1]}`);
  expect(stderr).toContain(`mean error of 2h forecasts: ${EXPECTED.errors[2]}`);
}

test.each(['14s', '210s'])('forecasts equal brute force with batches of %s', async (interval) => {
  expect(new Set(ROWS.map((row) => row.milliwatts)).size).toBeGreaterThan(50);
  expect(ROWS.some((row) => row.milliwatts === 0)).toBe(true);
  const { stdout, stderr } = await run(['analyze', recording(ROWS), ...QUICK, ...SLICES, '--interval', interval]);
  expectBruteForce(stdout, stderr);
});

test('so they do after kill -9, and other slices are refused', async () => {
  const folder = tempFolder();
  const out = join(folder, 'forecast.csv');
  const file = recording(ROWS);
  const args = [...QUICK, '--interval', '30s', '--out', out, '--checkpoint', join(folder, 'state')];
  const preload = fileURLToPath(new URL('kill-at.cjs', import.meta.url));
  const env = { ...process.env, KILL_AFTER: `${START + 2 * DAY}` };
  const first = launch(process.execPath, ['-r', preload, BINARY, 'analyze', file, ...args, ...SLICES], { env });
  expect((await first.exited).signal).toBe('SIGKILL');

  const refused = await run(['analyze', file, ...args, '--slice', '1h']);
  expect(refused.stderr).toContain('run with --slice 1m,15m,2h --forecast-days 2');
  const { stderr } = await run(['analyze', file, ...args, ...SLICES]);
  const resumedAfter = Number(/resuming from .* after (\d+) rows/.exec(stderr)[1]);
  expect(resumedAfter).toBeGreaterThan(ROWS.findIndex((row) => row.time > START + 1.9 * DAY));
  expectBruteForce(readFileSync(out, 'utf8'), stderr);
});

test('(8 + median(9, 3, 7)) / 2 is 7.5', async () => {
  const row = (time, watts) => ({ time: START + time, house: 1, household: 2, plug: 3, milliwatts: watts * 1000 });
  const earlier = [9, 3, 7].map((watts, day) => row(day * DAY + 600, watts));
  const file = recording([...earlier, row(3 * DAY, 16), row(3 * DAY + 29, 0)]);
  const { stdout } = await run(['analyze', file, ...QUICK, '--format', 'ndjson']);
  const common = { time: START + 3 * DAY + 30, slice_start: START + 3 * DAY + 600, slice_seconds: 300, house: 1 };
  expect(linesOf(stdout).slice(-2).map(JSON.parse)).toEqual([
    { ...common, household: null, plug: null, watts: 7.5 },
    { ...common, household: 2, plug: 3, watts: 7.5 },
  ]);
});

test('a slice that does not divide a day is refused', async () => {
  const { status, stderr } = await run(['analyze', '-', ...QUICK, '--slice', '5m,7m']);
  expect(status).not.toBe(0);
  expect(stderr).toContain('--slice must be multiples of 30s that divide a day');
});

test('the API gives the forecast that the report gives', async () => {
  const demo = start([
    'demo',
    '--no-past',
    '--forecast-model',
    'debs',
    '--houses',
    1,
    '--fill',
    '6m',
    '--slice',
    '1m',
    '--http',
    '127.0.0.1:0',
    ...QUICK,
  ]);
  const [url] = await demo.waitFor(/http:\/\/[\d.]+:\d+/);
  const ask = async () => (await (await fetch(`${url}/api/forecasts/0`)).json()).slices?.[0];
  await vi.waitUntil(async () => (await ask())?.error.houses.count >= 2, { timeout: 30_000 });
  const { time, slice_start, watts, history } = await ask();
  await demo.waitFor(new RegExp(`^${time},${slice_start},60,0,,,${watts.toFixed(3)}$`, 'm'), 'stdout');
  expect(history.forecast.slice(2)).toEqual(history.actual.slice(0, -2));
  expect((await fetch(`${url}/api/forecasts/nowhere`)).status).toBe(404);
});
