import { closeSync, existsSync, openSync, readFileSync, statSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test, vi } from 'vitest';
import { BINARY, flags, launch, outcomes, run, start, startReceiver, startSender } from '../support/cli.js';
import { tempFile, tempFolder } from '../support/files.js';
import { oracle } from '../support/oracle.js';
import { linesOf, steady, T0, textOf } from '../support/rows.js';
import { serve } from '../support/sockets.js';
import { generated } from './recordings.js';

const OPTIONS = { model: 'all', window: '4s,10s' };
const LINES = steady(0, 40);
/** It ends inside the batch of second 20. */
const BEGINNING = LINES.slice(0, 123);
const WHOLE = oracle(LINES, OPTIONS);

function newJob(options = OPTIONS) {
  const [checkpoint, out] = ['checkpoint', 'out.csv'].map((name) => join(tempFolder(), name));
  const written = () => (existsSync(out) ? readFileSync(out, 'utf8') : '');
  const reaches = (second) =>
    vi.waitFor(() => expect(written()).toContain(`,${T0 + second},mean,`), { timeout: 30_000, interval: 10 });
  return { checkpoint, out, written, reaches, args: flags({ ...options, checkpoint, out }) };
}

/** A job that was stopped with Ctrl-C after `lines`, which came from a pipe that stayed open. */
async function interrupted(options, lines = BEGINNING, second = 20) {
  const job = newJob(options);
  const first = start(['analyze', '-', ...job.args]);
  first.child.stdin.write(textOf(lines));
  await job.reaches(second);
  const { status, stderr } = await first.kill('SIGINT');
  expect(stderr).toContain('run the same command to go on');
  expect(status).toBe(1);
  return job;
}

async function expectWhole(exited, job, whole = WHOLE) {
  const { status, stderr } = await exited;
  expect(status, stderr).toBe(0);
  expect(stderr).toMatch(/^resuming from .* after [1-9]\d* rows$/m);
  expect(job.written()).toBe(whole.csv);
  expect(outcomes(stderr)).toEqual(whole.counts);
}

describe('after Ctrl-C', () => {
  test.each([
    ['a plain file', (args) => run(['analyze', tempFile(textOf(LINES)), ...args])],
    ['a gzip file', (args) => run(['analyze', tempFile(gzipSync(textOf(LINES))), ...args])],
    ['stdin', (args) => run(['analyze', '-', ...args], { input: textOf(LINES) })],
  ])('analyze goes on in %s, and once more changes nothing', async (_, analyze) => {
    const job = await interrupted();
    await expectWhole(analyze(job.args), job);
    await expectWhole(analyze(job.args), job);
  });

  test.each([
    ['a gzip file', (options) => startSender(tempFile(gzipSync(textOf(LINES))), options)],
    ['stdin', (options) => startSender('-', { ...options, input: textOf(LINES) })],
  ])('receive goes on with a new sender of %s, and needs none after the end', async (_, send) => {
    const job = newJob();
    const first = startReceiver((await send({ speed: 5 })).url, job.args);
    await job.reaches(3);
    expect((await first.kill('SIGINT')).status).toBe(0);
    expect(job.written().length).toBeLessThan(WHOLE.csv.length);
    const sender = await send({});
    await expectWhole(startReceiver(sender.url, [...job.args, '--exit-on-end']).exited, job);
    expect((await sender.exited).status).toBe(0);
    await expectWhole(startReceiver(sender.url, [...job.args, '--exit-on-end']).exited, job);
  });

  test('added models and a shorter window have full windows at once', async () => {
    const before = { model: 'mean', window: '10s' };
    const job = await interrupted(before);
    const { checkpoint, out } = job;
    const rowsOf = (options, isWanted) =>
      linesOf(oracle(LINES, options).csv).filter((row) => isWanted(Number(row.split(',')[1]) > T0 + 20));
    const csv = textOf([...rowsOf(before, (isLater) => !isLater), ...rowsOf(OPTIONS, (isLater) => isLater)]);
    const second = run(['analyze', tempFile(textOf(LINES)), ...flags({ ...OPTIONS, checkpoint, out })]);
    await expectWhole(second, job, { ...WHOLE, csv });
  });

  test('a new --out file gets a header and the rest, even if the first try to write it was killed', async () => {
    const job = await interrupted();
    const out = join(tempFolder(), 'rest.csv');
    const args = [BINARY, 'analyze', tempFile(textOf(LINES)), ...job.args, '--out', out];
    const env = { ...process.env, CRASH_AT: JSON.stringify({ moment: 'after the first result', chance: 0 }) };
    const preload = join(import.meta.dirname, 'crash-at.cjs');
    expect((await launch(process.execPath, ['--require', preload, ...args], { env }).exited).signal).toBe('SIGKILL');
    const { status, stderr } = await launch(process.execPath, args).exited;
    expect(status, stderr).toBe(0);
    const [header, ...rest] = linesOf(readFileSync(out, 'utf8'));
    expect(header).toBe(linesOf(WHOLE.csv)[0]);
    expect(job.written() + textOf(rest)).toBe(WHOLE.csv);
  });
});

test.each(['analyze', 'send'])('%s does not read a plain file again from its start', async (command) => {
  const text = generated(120, 40);
  const recording = tempFile(text);
  const job = newJob({ window: '10s', interval: '10s' });
  const finish = async () =>
    command === 'analyze'
      ? run(['analyze', recording, ...job.args])
      : startReceiver((await startSender(recording)).url, [...job.args, '--exit-on-end']).exited;
  const first = await finish();
  const csv = job.written();
  // A reader that came this way would stop at so long a line. The sender looks at the very start before it listens.
  const file = openSync(recording, 'r+');
  writeSync(file, 'x'.repeat(1 << 20), 3 << 20);
  closeSync(file);
  expect((await run(['analyze', recording, '--interval', '10s'])).stderr).toContain('is longer than');
  await expectWhole(finish(), job, { csv, counts: outcomes(first.stderr) });
});

test('tcp:// keeps all that was committed before SIGKILL, the open batch included', async () => {
  const job = newJob();
  const { url } = await serve((socket, earlier) =>
    earlier === 0 ? socket.write(textOf(BEGINNING)) : socket.end(textOf(LINES.slice(BEGINNING.length))),
  );
  const first = startReceiver(url, job.args);
  await job.reaches(20);
  const log = join(job.checkpoint, 'last-commit');
  await vi.waitFor(() => expect(Date.now() - statSync(log).mtimeMs).toBeGreaterThan(1000), { timeout: 30_000 });
  await first.kill('SIGKILL');
  await expectWhole(startReceiver(url, [...job.args, '--exit-on-end']).exited, job);
});

describe('a full disk stops the job with one line, and it resumes when there is room', () => {
  /** `ulimit -f` counts blocks of 512 bytes in a POSIX shell. */
  const runWithin = (bytes, args) =>
    launch('sh', ['-c', `ulimit -f ${Math.ceil(bytes / 512)}; exec "$@"`, 'sh', process.execPath, BINARY, ...args])
      .exited;

  test.each([
    [
      'the store',
      steady(0, 80, 200),
      { model: 'mean', window: '1h' },
      /^plugwatch: the disk is full, so the checkpoint/,
    ],
    ['--out', steady(0, 400, 2), OPTIONS, /^plugwatch: the disk is full, so .*out\.csv can't be written/],
  ])('under %s', async (_, lines, options, message) => {
    const job = await interrupted(options, lines.slice(0, lines.length / 20), 2);
    const args = ['analyze', tempFile(textOf(lines)), ...job.args];
    const { status, stderr } = await runWithin(60_000, args);
    expect(linesOf(stderr)).toEqual([expect.stringMatching(/^resuming/), expect.stringMatching(message)]);
    expect(status).toBe(1);
    await expectWhole(run(args), job, oracle(lines, options));
  });
});
