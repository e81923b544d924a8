// What a person at a terminal sees. The terminal is a real one, made by util-linux's `script`.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { createReadStream, createWriteStream, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { BINARY, launch, run } from '../support/cli.js';
import { tempFile, tempFolder } from '../support/files.js';
import { HEADER } from '../support/oracle.js';
import { load, steady, textOf } from '../support/rows.js';
import { plainClient } from '../support/sockets.js';

/** `rest` is what follows `plugwatch` in a shell, where `$FILE` is the recording. */
function inShell(rest, file, options = {}) {
  const env = { ...process.env, SHELL: '/bin/sh', TERM: 'xterm', NODE: process.execPath, BINARY, FILE: file };
  const command = `exec "$NODE" "$BINARY" ${rest}`;
  return launch('script', ['--quiet', '--return', '--command', command, '/dev/null'], { env, ...options });
}

const onTerminal = (args, lines) => inShell(`${args} "$FILE"`, tempFile(textOf(lines)));

/** What stays on the screen, where a return and `ESC [ K` erase a line. */
const screenOf = (output) =>
  output
    .split('\r\n')
    .map((line) => line.split('\r\x1b[K').at(-1))
    .join('\n');

/** A recording with a row that gives a notice half way through. */
const LONG = textOf([...steady(0, 6000), 'no row', ...steady(6000, 12_000)]);

/** Writes the start of `LONG` and then a trickle, so that a run lasts until `isSeen` resolves. */
function trickle(stream, isSeen) {
  let sent = 200_000;
  stream.write(LONG.slice(0, sent));
  const timer = setInterval(() => {
    stream.write(LONG.slice(sent, sent + 1000));
    sent += 1000;
  }, 50);
  stream.on('close', () => clearInterval(timer));
  const finish = () => {
    clearInterval(timer);
    stream.end(LONG.slice(sent));
  };
  isSeen.then(finish, finish);
}

/** Runs the command on a download that is slow until `pattern` has shown, and then again on a quick one. */
async function slowThenQuick(args, pattern, rest = '', options = {}) {
  const server = createServer((_, response) => trickle(response.setHeader('content-length', LONG.length), isSeen));
  onTestFinished(() => void server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${server.address().port}/readings.csv`;
  const terminal = inShell(`${args} "$FILE" ${rest}`, url, options);
  const isSeen = terminal.waitFor(pattern, 'stdout');
  await isSeen;
  const slow = await terminal.exited;
  expect(slow.status).toBe(0);
  return { slow, url, quick: await inShell(`${args} "$FILE" ${rest}`, url, options).exited };
}

test.each([
  ['analyze --no-sort --interval 1m', /reading {2}\d+% {2}[\dms ]+ left/],
  ['analyze --sort --interval 1m', /sorting {2}\d+% {2}[\dms ]+ left/],
  ['inspect', /checking the order {2}\d+% {2}[\dms ]+ left/],
])('%s shows a share and the time left, and leaves no trace of them', async (args, pattern) => {
  const { slow, quick } = await slowThenQuick(args, pattern);
  expect(screenOf(slow.stdout)).toMatch(/^skipped .* line 36001/m);
  expect(screenOf(slow.stdout)).not.toMatch(/opening|reading {2}|sorting {2}|checking/);
  // A notice may come between any two batches.
  expect(screenOf(slow.stdout).split('\n').sort()).toEqual(screenOf(quick.stdout).split('\n').sort());
  expect(slow.stdout).not.toMatch(/\ds left[^\r]/);
});

test('progress shows while results go to a file, which gets none of it', async () => {
  const cwd = tempFolder();
  const { url } = await slowThenQuick('analyze --no-sort --interval 1m', /% {2}.* left/, '>>out.csv', { cwd });
  const { stdout, stderr } = await run(['analyze', url, '--interval', '1m']);
  expect(readFileSync(join(cwd, 'out.csv'), 'utf8')).toBe(stdout + stdout);
  expect(stderr).toMatch(/^skipped .*\n72001 rows: .*\n$/);
});

test('progress ends when results go into a pipe, which may lead to the terminal', async () => {
  const { slow } = await slowThenQuick('analyze --sort --interval 1m', /% {2}.* left/, '| cat');
  expect(screenOf(slow.stdout)).toContain(`\n${HEADER}\n`);
  expect(slow.stdout.slice(slow.stdout.indexOf(HEADER))).not.toContain('\x1b');
});

test('a pipe has no share, so its rows and their time are shown', async () => {
  const pipe = join(tempFolder(), 'pipe');
  execFileSync('mkfifo', [pipe]);
  const terminal = inShell('inspect - <"$FILE"', pipe);
  const isSeen = terminal.waitFor(/reading {2}[\d,]+ rows {2}at 2013-08-31 \S+ UTC/, 'stdout');
  trickle(createWriteStream(pipe), isSeen);
  await isSeen;
  expect(screenOf((await terminal.exited).stdout)).toMatch(/^rows +72001$/m);
});

test('history shows a share and the time left, and leaves no trace of them', async () => {
  const cwd = tempFolder();
  const readings = Array.from({ length: 60_000 }, (_, i) => load(6 * i, i));
  await run(['analyze', tempFile(textOf(readings)), '--interval', '1h', '--archive', join(cwd, 'past')]);
  execFileSync('mkfifo', [join(cwd, 'pipe')]);
  const terminal = inShell('history past --out pipe', '', { cwd });
  const pattern = /reading {2}\d+% {2}[\dms ]+ left/;
  let listed = '';
  // A slow reader makes the run last.
  for await (const piece of createReadStream(join(cwd, 'pipe'), { highWaterMark: 8192 })) {
    listed += piece;
    if (!pattern.test(terminal.text.stdout)) await sleep(50);
  }
  const { status, stdout } = await terminal.exited;
  expect(stdout).toMatch(pattern);
  expect([status, screenOf(stdout)]).toEqual([0, '']);
  expect(listed).toBe((await run(['history', join(cwd, 'past')])).stdout);
});

test('analyze shows a table, not CSV', async () => {
  const { status, stdout } = await onTerminal('analyze', [load(0, 1), load(0, 2, 1), load(0, 9, 2)]).exited;
  expect(status).toBe(0);
  expect(stdout).toContain('33.33');
  expect(stdout).not.toContain(HEADER);
});

test('analyze --http shows its address and no rows, and stops when Ctrl-C is typed', async () => {
  const job = onTerminal('analyze --http 0', steady(0, 600));
  await job.waitFor(/until you press Ctrl-C/, 'stdout');
  job.child.stdin.write('\x03');
  const { status, stdout } = await job.exited;
  expect(status).toBe(0);
  expect(screenOf(stdout)).toMatch(
    /^dashboard: (\S+)\n(mean error.*\n)?\d+ rows: .*\nthe whole recording is at \1 .*\n.*$/,
  );
});

test('send shows its progress, and stops when Ctrl-C is typed', async () => {
  const sender = onTerminal('send --port 0 --sockets 1', steady(0, 100));
  plainClient(Number((await sender.waitFor(/listening on 127\.0\.0\.1:(\d+)\D/, 'stdout'))[1]));
  await sender.waitFor(/sending +[\d.]+% +\d+ rows/, 'stdout');
  sender.child.stdin.write('\x03');
  const { status, stdout } = await sender.exited;
  expect(status).toBe(0);
  expect(stdout).toMatch(/stopped after \d+ load rows/);
});

test('a job stops in good order when its terminal goes away', async () => {
  const folder = tempFolder();
  const command = `exec "$NODE" "$BINARY" receive --ingest --http 0 --out out.csv 2>log`;
  const env = { ...process.env, SHELL: '/bin/sh', NODE: process.execPath, BINARY };
  const terminal = launch('script', ['--quiet', '--command', command, '/dev/null'], { env, cwd: folder });
  const log = () => expect.poll(() => readFileSync(join(folder, 'log'), 'utf8'), { timeout: 20_000 });
  await log().toMatch(/dashboard:/);
  await terminal.kill('SIGKILL');
  await log().toMatch(/^0 rows$/m);
});
