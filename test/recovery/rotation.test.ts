import { copyFileSync, existsSync, readFileSync, renameSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { FileDestination } from '../../src/sinks/file.js';
import { until } from '../clocks/home.js';
import { run, start } from '../support/cli.js';
import { tempFolder } from '../support/files.js';
import { HEADER, oracle } from '../support/oracle.js';
import { steady, T0, textOf } from '../support/rows.js';
import { serve } from '../support/sockets.js';

const WAYS = {
  nocreate: (path) => renameSync(path, `${path}.1`),
  create(path) {
    renameSync(path, `${path}.1`);
    writeFileSync(path, '');
  },
  copytruncate(path) {
    copyFileSync(path, `${path}.1`);
    truncateSync(path);
  },
  removal(path) {
    copyFileSync(path, `${path}.1`);
    rmSync(path);
  },
};

const read = (path) => (existsSync(path) ? readFileSync(path, 'utf8') : '');

function expectEachRowOnce(out, lines) {
  const [old, fresh] = [read(`${out}.1`), read(out)];
  expect(fresh.startsWith(`${HEADER}\n`)).toBe(true);
  expect(old + fresh.slice(HEADER.length + 1)).toBe(oracle(lines).csv);
}

async function liveJob(out, args) {
  const sockets = [];
  const { url } = await serve((socket) => sockets.push(socket));
  const job = start(['receive', '--from', url, '--http', 'off', '--out', out, '--exit-on-end', ...args]);
  await until(() => sockets.length).toBe(1);
  async function send(from, to) {
    sockets[0].write(textOf(steady(from, to)));
    await until(() => read(out)).toContain(`,${T0 + to - 1},median,1,`);
  }
  return { ...job, send, end: () => sockets[0].end() && job.exited };
}

describe.each(Object.keys(WAYS))('after %s', (way) => {
  test.each([[true], [false]])('a running job goes on in a new file, with a checkpoint: %s', async (hasCheckpoint) => {
    const out = join(tempFolder(), 'out.csv');
    const job = await liveJob(out, hasCheckpoint ? ['--checkpoint', tempFolder()] : []);
    await job.send(0, 20);
    WAYS[way](out);
    await job.send(20, 40);
    expect((await job.end()).stderr).toMatch(/out.csv was rotated or removed; starting a new one/);
    expectEachRowOnce(out, steady(0, 40));
  });

  test('the next start goes on too, and leaves out the rows that a crash left in the old file', async () => {
    const folder = tempFolder();
    const [out, input] = ['out.csv', 'in.csv'].map((name) => join(folder, name));
    const analyze = async (lines) => {
      writeFileSync(input, textOf(lines));
      expect((await run(['analyze', input, '--out', out, '--checkpoint', join(folder, 'state')])).status).toBe(0);
    };
    await analyze(steady(0, 20));
    // As if the job had written five more batches and a half, and died before its commit.
    writeFileSync(out, oracle(steady(0, 26)).csv.replace(/[^\n]*\n$/, ''));
    WAYS[way](out);
    await analyze(steady(0, 40));
    expectEachRowOnce(out, steady(0, 40));
  });
});

test('SIGHUP begins the new file at once, and the job lives', async () => {
  const out = join(tempFolder(), 'out.csv');
  const job = await liveJob(out, ['--checkpoint', tempFolder(), '--commit-interval', '1h']);
  await job.send(0, 20);
  job.child.kill('SIGHUP');
  await job.send(20, 25);
  WAYS.nocreate(out);
  job.child.kill('SIGHUP');
  await until(() => read(out)).toBe(`${HEADER}\n`);
  await job.send(25, 40);
  expect((await job.end()).status).toBe(0);
  expectEachRowOnce(out, steady(0, 40));
});

test('rows that reach an emptied file before that is noticed still follow a header', async () => {
  const out = join(tempFolder(), 'out.csv');
  const file = new FileDestination(out);
  await file.write('header\n1\n2\n');
  truncateSync(out);
  await file.write('3\n');
  file.followRotation('header\n');
  await file.write('4\n');
  await file.close();
  expect(read(out)).toBe('header\n3\n4\n');
});
