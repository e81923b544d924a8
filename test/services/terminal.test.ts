// What a person at a terminal sees. The terminal is a real one, made by util-linux's `script`.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BINARY, launch } from '../support/cli.js';
import { tempFile, tempFolder } from '../support/files.js';
import { HEADER } from '../support/oracle.js';
import { load, steady, textOf } from '../support/rows.js';
import { plainClient } from '../support/sockets.js';

function onTerminal(args, lines) {
  const env = { ...process.env, SHELL: '/bin/sh', NODE: process.execPath, BINARY, FILE: tempFile(textOf(lines)) };
  return launch('script', ['--quiet', '--return', '--command', `exec "$NODE" "$BINARY" ${args} "$FILE"`, '/dev/null'], {
    env,
  });
}

test('analyze shows a table, not CSV', async () => {
  const { status, stdout } = await onTerminal('analyze', [load(0, 1), load(0, 2, 1), load(0, 9, 2)]).exited;
  expect(status).toBe(0);
  expect(stdout).toContain('33.33');
  expect(stdout).not.toContain(HEADER);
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
