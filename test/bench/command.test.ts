import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { run, start } from '../support/cli.js';
import { tempFile, tempFolder } from '../support/files.js';
import { oracle } from '../support/oracle.js';
import { linesOf, steady, T0, textOf } from '../support/rows.js';

/** 10 s of fill, 90 s of sprint, 30 s to settle and 6 s paced. */
const SMALL = ['--window', '10s', '--duration', '6s'];
const LINES = steady(0, 140, 14);

/** The percents of a model's rows in the batches after the fill. */
const percents = (model, interval) =>
  linesOf(oracle(LINES, { model, interval, window: '10s' }).csv)
    .map((line) => line.split(','))
    .filter(([, end]) => end > T0 + 10 && end <= T0 + 136)
    .map((row) => Number(row[6]));

test('it reports each setting as a table, JSON and a page, and disagrees where the oracle does', async () => {
  const file = tempFile(textOf(LINES), '<img src=x>&.csv');
  const [json, html] = ['report.json', 'report.html'].map((name) => join(tempFolder(), name));
  const flags = ['--interval', '2s,500ms', '--model', 'mean,mean-of-medians', '--weights', 'accuracy=1'];
  const { status, stdout, stderr } = await run(['bench', file, ...SMALL, ...flags, '--json', json, '--html', html]);
  expect(status, stderr).toBe(0);
  expect(stderr).toContain('[6/6] mean-of-medians over 10s every 2s');

  const report = JSON.parse(readFileSync(json, 'utf8'));
  expect(report).toMatchObject({ version: 1, recording: file, weights: { speed: 0, accuracy: 1 } });
  expect(report.settings.map((one) => [one.interval_ms, one.model, one.paced_batches])).toEqual([
    [500, 'mean', 12],
    [500, 'mean-of-medians', 12],
    [2000, 'mean', 3],
    [2000, 'mean-of-medians', 3],
  ]);
  for (const one of report.settings) {
    const [own, exact] = [one.model, 'median'].map((model) => percents(model, `${one.interval_ms}ms`));
    const gaps = own.map((percent, i) => Math.abs(percent - exact[i]));
    const differing = gaps.filter((gap) => gap > 0).length;
    expect(differing).toBeGreaterThan(0);
    expect(one.disagreement).toEqual({
      rows: gaps.length,
      differing,
      share: differing / gaps.length,
      mean_points: expect.closeTo(gaps.reduce((sum, gap) => sum + gap) / gaps.length, 6),
    });
    expect(one.score).toBeCloseTo(1 - one.disagreement.share, 9);
    // Fourteen rows in each recorded second, however fast the machine is.
    expect(one.rows_per_second / one.max_speed).toBeCloseTo(14, 6);
    expect(one.peak_memory_bytes).toBeGreaterThan(0);
  }

  expect(stdout).toContain('speed=0,memory=0,freshness=0,accuracy=1');
  expect(stdout.match(/^[* ] +(500ms|2s) {2}mean/gm)).toHaveLength(4);
  const { reason } = report.settings.find((one) => one.recommended);
  expect(stdout).toContain(`\n${reason}\n`);
  const page = readFileSync(html, 'utf8');
  expect(page).toContain('&#60;img src=x&#62;&#38;.csv');
  expect(page).toContain(reason);
  expect(page).not.toMatch(/<script|<img|<link|NaN|undefined/);
  expect(page.match(/<rect /g)).toHaveLength(4 * page.match(/<svg /g).length);
});

test('a setting that no machine can sustain is unstable, and is not recommended', async () => {
  const fiveMicrosecondsABatch = ['--interval', '50ms', '--speed', '10000'];
  const file = tempFile(textOf(steady(0, 5200, 14)));
  const { stdout, stderr } = await run(['bench', file, ...SMALL, '--model', 'median', ...fiveMicrosecondsABatch]);
  expect(stdout, stderr).toMatch(/ 3 +no: slow/);
  expect(stdout).toContain('No setting was stable');
});

test.each([
  [steady(0, 30), [], /covers 29s, but bench needs 10s to fill the window and 126s more/],
  [[...steady(0, 120), ...steady(138, 140)], [], /has a gap where bench would measure/],
  [['oops'], [], /has no usable load row/],
  [LINES, ['--weights', 'sped=1'], /--weights has "sped=1"/],
  [LINES, ['--weights', 'speed=0'], /--weights are all 0/],
  [LINES, ['--interval', '3s'], /10s is not a multiple of the interval 3s/],
  [LINES, ['--interval', '5s'], /give at least 15s/],
  [LINES, ['--html', '/no/such/folder/report.html'], /there is no folder/],
])('unusable input %# gets one line before anything is measured', async (lines, flags, message) => {
  const { status, stdout, stderr } = await run(['bench', tempFile(textOf(lines)), ...SMALL, '--interval=1s', ...flags]);
  expect({ status, stdout, stderr: linesOf(stderr) }).toEqual({
    status: 2,
    stdout: '',
    stderr: [expect.stringMatching(message)],
  });
});

test.skipIf(!existsSync(`/proc/self/task/${process.pid}/children`))('Ctrl-C leaves no child and no file', async () => {
  const folder = tempFolder();
  const flags = ['--houses', 1, '--window', '30s', '--speed', 1, '--html', join(folder, 'report.html')];
  const bench = start(['bench', ...flags], { detached: true, env: { ...process.env, TMPDIR: folder } });
  await bench.waitFor(/\[1\/18\]/);
  const { pid } = bench.child;
  const children = () => readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').trim();
  while (children() === '') await sleep(20);
  const job = children();
  const { status, stderr } = await bench.kill('SIGINT');
  expect([status, linesOf(stderr).at(-1)]).toEqual([1, expect.stringContaining('stopped before')]);
  expect(existsSync(`/proc/${job}`)).toBe(false);
  expect(readdirSync(folder)).toEqual([]);
});
