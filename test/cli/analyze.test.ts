import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { BINARY, flags, launch, outcomes, run } from '../support/cli.js';
import { tempFile, tempFolder } from '../support/files.js';
import { HEADER, oracle } from '../support/oracle.js';
import { linesOf, load, steady, T0, textOf, work } from '../support/rows.js';
import { listen } from '../support/sockets.js';

const OPTIONS = { model: 'all', window: '4s,1h', interval: '2s' };
const LINES = [work(0), load(0, 0), load(0, -2), load(0, 7.5), load(0, '7.5004'), ...steady(0, 20)];
const YEAR = 365 * 86_400;

const analyze = (lines, options) => run(['analyze', '-', ...flags(options)], { input: textOf(lines) });

function expectResults({ status, stdout, stderr }, { csv, counts }) {
  expect(status, stderr).toBe(0);
  expect(stdout).toBe(csv);
  expect(outcomes(stderr)).toEqual(counts);
}

const expectOracle = async (lines, options) => expectResults(await analyze(lines, options), oracle(lines, options));

describe('input', () => {
  const text = textOf(LINES);
  const check = async (file) => expectResults(await run(['analyze', file, ...flags(OPTIONS)]), oracle(LINES, OPTIONS));

  test('a file', () => check(tempFile(text)));
  test('a .gz file', () => check(tempFile(gzipSync(text), 'readings.csv.gz')));
  test('CRLF, with no final newline', () => check(tempFile(LINES.join('\r\n'))));
  test('padded columns with no id', () => check(tempFile(text.replace(/^\d+,/gm, '').replaceAll(',', '   '))));
  test('stdin, with the default flags', () => expectOracle(LINES, {}));

  test.each([
    ['readings.csv', text],
    ['readings.csv.gz', gzipSync(text)],
  ])('%s from an http URL', async (name, body) => {
    const { port } = await listen(createServer((_, response) => response.end(body)));
    await check(`http://127.0.0.1:${port}/${name}`);
  });

  test('worker threads give what --workers 0 gives, on a file of many chunks', async () => {
    const file = join(tempFolder(), 'generated.csv');
    expect((await run(['generate', '--duration', '8m', '--out', file])).status).toBe(0);
    const lines = linesOf(readFileSync(file, 'utf8'));
    const broken = [70_001, 400_002, lines.length - 5];
    for (const line of broken) lines[line - 1] = 'oops';
    const spoiled = tempFile(textOf(lines));

    const withWorkers = (workers) => run(['analyze', spoiled, ...flags({ model: 'all', interval: '6s', workers })]);
    const alone = await withWorkers(0);
    expect(outcomes(alone.stderr).invalid).toBe(broken.length);
    for (const workers of [1, 3]) {
      const threaded = await withWorkers(workers);
      expectResults(threaded, { csv: alone.stdout, counts: outcomes(alone.stderr) });
      for (const line of broken) expect(threaded.stderr).toMatch(new RegExp(`\\b${line}\\b`));
    }
  });
});

describe('results', () => {
  test('--keep-zeros keeps zeros, but no negative values', () => expectOracle(LINES, { ...OPTIONS, keepZeros: true }));

  test('windows, models and houses are in order, however they were given', () =>
    expectOracle([load(0, 1, 0, 10), load(0, 2, 0, 9), load(0, 3, 0, 100), load(1, 4, 0, 2)], {
      model: 'mean-of-medians,mean',
      window: '1h,2s',
    }));

  test('--out writes the file, and nothing to stdout', async () => {
    const out = join(tempFolder(), 'results.csv');
    expect(await analyze(LINES, { ...OPTIONS, out })).toMatchObject({ status: 0, stdout: '' });
    expect(readFileSync(out, 'utf8')).toBe(oracle(LINES, OPTIONS).csv);
  });

  test('--emit changes writes a house when its percent changes, and when it drops out', async () => {
    const lines = [load(0, 9, 0, 1), load(0, 1), load(1, 1), load(2, 1), load(3, 1), load(3, 5, 1), load(4, 1)];
    const { stdout } = await analyze(lines, { model: 'mean', window: '2s', emit: 'changes' });
    expect(linesOf(stdout)).toEqual([
      HEADER,
      `${T0 - 1},${T0 + 1},mean,0,1,0,0.00,5.0000`,
      `${T0 - 1},${T0 + 1},mean,1,1,1,100.00,5.0000`,
      `${T0 + 1},${T0 + 3},mean,1,0,0,,1.0000`,
      `${T0 + 2},${T0 + 4},mean,0,2,1,50.00,2.3333`,
    ]);
  });

  test('--format ndjson has the fields of the CSV, with numbers as numbers and an empty one as null', async () => {
    const lines = [load(0, 9, 0, 7), ...steady(0, 8)];
    const options = { model: 'all', window: '2s', emit: 'changes' };
    const [names, ...rows] = linesOf(oracle(lines, options).csv).map((line) => line.split(','));
    const typed = (field, at) => [names[at], names[at] === 'model' ? field : field === '' ? null : Number(field)];
    const { stdout } = await analyze(lines, { ...options, format: 'ndjson' });
    expect(linesOf(stdout).map((line) => JSON.parse(line))).toEqual(
      rows.map((row) => Object.fromEntries(row.map(typed))),
    );
  });

  test('--format table shows each percent', async () => {
    const { stdout } = await analyze([load(0, 1), load(0, 2, 1), load(0, 9, 2)], { format: 'table' });
    expect(stdout).toContain('33.33');
    expect(stdout).not.toContain(HEADER);
  });

  test('a pipe that `head` closes ends the run quietly', async () => {
    const file = tempFile(textOf(steady(0, 20_000)));
    const script = '"$@" | head -n 1; exit "$PIPESTATUS"';
    const args = ['-c', script, 'bash', process.execPath, BINARY, 'analyze', file, '--model', 'all'];
    const { status, stdout, stderr } = await launch('bash', args).exited;
    expect({ status, stdout }).toEqual({ status: 0, stdout: `${HEADER}\n` });
    expect(stderr).not.toMatch(/EPIPE|error|\n\s+at /i);
  });
});

describe('time', () => {
  const stragglers = [...steady(0, 6), load(4, 50), load(3, 60), load(2, 70), ...steady(6, 8)];

  test.each([
    ['0s', 3],
    ['2s', 1],
    ['3s', undefined],
  ])('with --lateness %s, only a row for a closed batch is late', async (lateness, late) => {
    const expected = oracle(stragglers, { lateness, model: 'all' });
    expect(expected.counts.late).toBe(late);
    expectResults(await analyze(stragglers, { lateness, model: 'all' }), expected);
  });

  test('work rows do not move time, and zeros do', () =>
    expectOracle([load(0, 1), work(30), load(1, 2), load(5, 0), load(4, 3), work(50)], { window: '10s' }));

  test.each([
    ['one row in the middle', [...steady(0, 5), load(YEAR, 5), ...steady(5, 10)], 1],
    ['three rows together', [...steady(0, 5), ...steady(YEAR, YEAR + 1, 3), ...steady(5, 10)], 3],
    ['two rows apart', [...steady(0, 3), load(3600, 5), ...steady(3, 6), load(YEAR, 5), ...steady(6, 10)], 2],
  ])('a wrong clock in %s is counted as future and changes no result', async (_, lines, future) => {
    const { csv, counts } = oracle(steady(0, 10), OPTIONS);
    expectResults(await analyze(lines, OPTIONS), { csv, counts: { ...counts, future } });
  });

  test('a gap of a minute is believed at once', () => expectOracle([...steady(0, 2), load(61, 5)], { window: '5s' }));

  // Stepping through the gap would take 1.3 billion batches, and the test would never end.
  test.each(['all', 'changes'])('a gap of twenty years costs one window, with --emit %s', (emit) =>
    expectOracle([...steady(0, 20), ...steady(20 * YEAR, 20 * YEAR + 20)], {
      model: 'all',
      interval: '500ms',
      window: '3s,1m',
      emit,
    }),
  );
});
