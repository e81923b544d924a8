import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { ConfigurationError, createJob } from '../../dist/job.js';
import { archiveRows } from '../history/archive-rows.js';
import { launch, ROOT, run, startSender } from '../support/cli.js';
import { tempFile, tempFolder } from '../support/files.js';
import { HEADER, oracle } from '../support/oracle.js';
import { steady, T0, textOf } from '../support/rows.js';

const LINES = steady(0, 400);
const RULES = [{ name: 'Busy', above: 50, for: '2s' }];

const csvOf = (rows) =>
  textOf([
    HEADER,
    ...rows.map((row) => [...Object.values(row).slice(0, -2), row.percent.toFixed(2), row.threshold.toFixed(4)].join()),
  ]);

async function resultsOf(settings) {
  const rows = [];
  const job = await createJob(settings);
  await job.onResults((more) => rows.push(...more)).run();
  return { csv: csvOf(rows), counts: job.counts };
}

test('the same job from flags, from a file and from a program gives the same bytes', async () => {
  const [byFlags, byFile, byProgram] = [tempFolder(), tempFolder(), tempFolder()];
  for (const folder of [byFlags, byFile, byProgram]) writeFileSync(join(folder, 'in.csv'), textOf(LINES));

  const flags = `analyze in.csv --model median,p90 --window 10s,1m --interval 2s --keep-zeros --emit changes --slice 1m
    --out out.csv --alerts-out alerts.csv --forecast-out forecast.csv --archive past --config rules.json`;
  writeFileSync(join(byFlags, 'rules.json'), JSON.stringify({ rules: RULES }));
  expect((await run(flags.split(/\s+/), { cwd: byFlags })).status).toBe(0);

  const yaml = `
from: [in.csv]
model: [median, p90]
window: 10s,1m
interval: 2s
keep_zeros: true
emit: changes
slice: 1m
out: out.csv
alerts_out: alerts.csv
forecast_out: forecast.csv
archive: past
rules: ${JSON.stringify(RULES)}`;
  writeFileSync(join(byFile, 'job.yaml'), yaml);
  expect((await run(['analyze', '--config', join(byFile, 'job.yaml')], { cwd: tempFolder() })).status).toBe(0);

  const at = (name) => join(byProgram, name);
  const job = await createJob({
    from: [at('in.csv')],
    model: ['median', 'p90'],
    window: ['10s', '1m'],
    interval: '2s',
    keepZeros: true,
    emit: 'changes',
    slice: ['1m'],
    out: at('out.csv'),
    alertsOut: at('alerts.csv'),
    forecastOut: at('forecast.csv'),
    archive: at('past'),
    rules: RULES,
  });
  await job.run();

  const contents = async (folder) => ({
    files: ['out.csv', 'alerts.csv', 'forecast.csv'].map((name) => readFileSync(join(folder, name), 'utf8')),
    archive: await archiveRows(join(folder, 'past')),
  });
  const expected = await contents(byFlags);
  for (const text of expected.files) expect(text.split('\n').length).toBeGreaterThan(10);
  expect(await contents(byFile)).toEqual(expected);
  expect(await contents(byProgram)).toEqual(expected);
});

test('jobs that run at once in one process do not disturb each other', async () => {
  const jobs = [
    { lines: steady(0, 3000, 20), options: { model: 'median,p90', window: '4s', interval: '2s' } },
    { lines: steady(5000, 7000, 31), options: { model: 'all', window: '3s', interval: '1s' } },
    { lines: steady(0, 300, 7), options: { model: 'median,p90', window: '4s', interval: '2s' }, isLive: true },
  ];
  const turns = [];
  const running = jobs.map(async ({ lines, options, isLive }, index) => {
    const file = tempFile(textOf(lines));
    const from = isLive ? (await startSender(file)).url : file;
    const job = await createJob({ ...options, from, checkpoint: tempFolder(), archive: tempFolder(), http: 0 });
    const rows = [];
    job.onResults((more) => {
      rows.push(...more);
      turns.push(index);
      return turns.length % 20 === 0 ? sleep(1) : undefined;
    });
    await job.run();
    return { csv: csvOf(rows), accepted: job.counts.accepted };
  });
  const expected = await Promise.all(
    jobs.map(async ({ lines, options }) => ({
      csv: (await resultsOf({ ...options, from: tempFile(textOf(lines)) })).csv,
      accepted: lines.length,
    })),
  );
  expect(await Promise.all(running)).toEqual(expected);
  expect(expected[2].csv).toBe(oracle(jobs[2].lines, jobs[2].options).csv);
  expect(turns.filter((turn, i) => turn !== turns[i - 1]).length).toBeGreaterThan(10);
});

test('a job prints nothing, opens no port, writes no file and lets its program end', async () => {
  const folder = tempFolder();
  const program = `
    import { createJob } from ${JSON.stringify(join(ROOT, 'dist/job.js'))};
    const job = await createJob({ from: [${JSON.stringify(tempFile(textOf([...LINES, 'rubbish'])))}], interval: '10s' });
    const open = new Set();
    job.onResults(() => process.getActiveResourcesInfo().forEach((kind) => open.add(kind)));
    await job.run();
    if (job.counts.invalid !== 1 || open.has('TCPServerWrap')) process.exitCode = 3;`;
  const { exited } = launch(process.execPath, ['--input-type=module', '-e', program], { cwd: folder, input: '' });
  expect(await exited).toMatchObject({ status: 0, stdout: '', stderr: '' });
  expect(readdirSync(folder)).toEqual([]);
});

test('listeners get the rows that the reports hold, and turn those reports on', async () => {
  const settings = { from: tempFile(textOf(LINES)), interval: '2s', slice: '1m', rules: RULES, format: 'ndjson' };
  const heard = { alerts: [], forecast: [] };
  const job = await createJob(settings);
  job.onAlerts((rows) => heard.alerts.push(...rows)).onForecasts((rows) => heard.forecast.push(...rows));
  await job.run();
  for (const [report, rows] of Object.entries(heard)) {
    const out = join(tempFolder(), 'out');
    await (await createJob({ ...settings, report, out })).run();
    expect(rows.length).toBeGreaterThan(0);
    expect(rows).toEqual(readFileSync(out, 'utf8').trim().split('\n').map(JSON.parse));
  }
});

test("a listener's promise holds the job back, and its rejection fails the job", async () => {
  let batches = 0;
  const job = await createJob({ from: tempFile(textOf(LINES)) });
  job.onResults(async () => {
    batches++;
    await sleep(50);
    throw new Error('my own');
  });
  await expect(job.run()).rejects.toThrow('my own');
  expect(batches).toBe(1);
});

const readingsOf = (lines) =>
  lines
    .map((line) => line.split(',').map(Number))
    .map(([, time, watts, , plug, household, house]) => ({ time, watts, plug, household, house }));

test.each([
  ['an array', (readings) => readings],
  [
    'an async generator, with Dates',
    async function* (readings) {
      for (const reading of readings) yield { ...reading, time: new Date(reading.time * 1000) };
    },
  ],
])('a source of your own may be %s', async (_, sourceOf) => {
  const options = { window: '10s', interval: '5s' };
  const readings = [...readingsOf(LINES), { time: T0 + 399, plug: 1, watts: 'many' }];
  const { csv, counts } = await resultsOf({ ...options, from: [sourceOf(readings)] });
  expect(csv).toBe(oracle(LINES, options).csv);
  expect(counts).toMatchObject({ accepted: LINES.length, invalid: 1 });
});

test('a source of your own resumes from its position after a stop', async () => {
  const readings = readingsOf(LINES);
  const starts = [];
  const stop = new AbortController();
  const source = {
    name: 'mine',
    resumable: true,
    async run(output) {
      starts.push(output.position);
      for (let at = output.position ?? 0; at < readings.length && !output.signal.aborted; at += 100) {
        await output.push(readings.slice(at, at + 100), at + 100);
        if (at === 1000) stop.abort();
      }
    },
  };
  const options = { window: '10s', interval: '5s' };
  const settings = { ...options, from: [source], checkpoint: tempFolder(), out: join(tempFolder(), 'out.csv') };
  await (await createJob(settings)).run(stop.signal);
  await (await createJob(settings)).run();
  expect(starts).toEqual([undefined, 1100]);
  expect(readFileSync(settings.out, 'utf8')).toBe(oracle(LINES, options).csv);
});

test.each([
  [{ keep_zeros: true }, /"keep_zeros" is no setting; did you mean keepZeros\?/],
  [{ model: ['p100'] }, /model .*p1 to p99/],
  [{ window: '7s', interval: '2s' }, /7s.*2s/],
  [{ strict: 'yes' }, /strict must be true or false/],
  [{ from: [] }, /nothing to read/],
  [{ from: [42] }, /from must be paths, URLs/],
])('%j is refused before anything is written', async (settings, message) => {
  const out = join(tempFolder(), 'out.csv');
  const refusal = await createJob({ from: tempFile(textOf(LINES)), out, ...settings }).catch((error) => error);
  expect(refusal).toBeInstanceOf(ConfigurationError);
  expect(refusal.message).toMatch(message);
  expect(existsSync(out)).toBe(false);
});
