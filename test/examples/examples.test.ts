import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { tempFile } from '../support/files.js';
import { serve } from '../support/sockets.js';

function example(name, ...args) {
  const child = spawn(process.execPath, [`examples/${name}.js`, ...args]);
  onTestFinished(() => void child.kill('SIGKILL'));
  const run = { child, stdout: '', stderr: '', status: once(child, 'close').then(([status]) => status) };
  for (const stream of ['stdout', 'stderr']) {
    child[stream].setEncoding('utf8').on('data', (text) => {
      run[stream] += text;
    });
  }
  return run;
}
const soon = (read) => expect.poll(read, { timeout: 20_000 });

test('the word count adds up a window, forgets it, and stops on Ctrl-C', async () => {
  const { port } = await serve((socket) => socket.write('To be, or not\nto be\n'));
  const run = example('word-count', `${port}`, '20ms');
  await soon(() => run.stdout).toContain("[ 'be', 2 ]\n[ 'to', 2 ]\n[ 'not', 1 ]\n[ 'or', 1 ]\n");
  await soon(() => run.stdout).toMatch(/'or'.*-\n\n/s);
  run.child.kill('SIGINT');
  expect(await run.status).toBe(0);
});

test('the outlier model names a plug for as long as its window is high', async () => {
  const run = example('outlier-model');
  const rows = ['0,0,500,0,1,0,7', '0,0,90,1,0,0,7', '0,0,10,1,1,0,7', '0,0,20,1,2,0,7', '0,0,900,1,0,0,8'];
  run.child.stdin.end([...rows, '0,400,10,1,1,0,7'].join('\n'));
  expect(await run.status).toBe(0);
  expect(run.stdout.trim().split('\n').slice(1)).toEqual(
    [60, 120, 180, 240, 300].map((end) => `${end},7,0,0,90.0,40.0`),
  );
});

test('the ranker scores, filters and takes new weights while it runs', async () => {
  const corpus = tempFile(readFileSync('examples/corpus.txt'), 'corpus.txt');
  const run = example('message-ranker', corpus);
  run.child.stdin.write('the cat\nheater\n');
  await soon(() => run.stdout).toContain('heater');
  writeFileSync(`${corpus}.new`, 'the cat\nthe dog\n');
  renameSync(`${corpus}.new`, corpus);
  await soon(() => run.stderr).toContain('weights from 2 documents');
  run.child.stdin.end('the cat\nheater\n');
  expect(await run.status).toBe(0);
  expect(run.stdout).toBe(`${(Math.log(4) / 5).toFixed(3)} "heater"\n${(Math.log(2) / 2).toFixed(3)} "the cat"\n`);
});
