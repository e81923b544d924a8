// What docs/config.md says about the keys that a command takes, with the page's own deployment.
import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, run } from '../support/cli.js';
import { tempFile, tempFolder } from '../support/files.js';
import { blocksOf } from './manual.js';

const SAMPLE = join(ROOT, 'data', 'sample.csv');
const HOME = blocksOf('docs/config.md').find(({ text }) => text.startsWith('# home.yaml')).text;

test('analyze FILE replaces from, passes over http, and takes out, checkpoint and archive', async () => {
  const config = tempFile(HOME.replace(/^from: .*/m, 'from: missing.csv'), 'home.yaml');
  const { status, stdout, stderr } = await run(['analyze', SAMPLE, '--config', config], { cwd: tempFolder() });
  expect({ status, stdout }).toEqual({ status: 0, stdout: '' });
  expect(stderr).not.toContain('dashboard');
  expect(readdirSync(dirname(config)).sort()).toEqual(['home.yaml', 'past', 'results.csv', 'state']);
});

test('a wrong value is refused even under a key that the command does not take', async () => {
  const { status, stderr } = await run(['analyze', SAMPLE, '--config', tempFile('http: soon', 'home.yaml')]);
  expect(status).toBe(2);
  expect(stderr).toContain('at http');
});

test('--no-keep-zeros turns off what the file turns on', async () => {
  const args = ['inspect', SAMPLE, '--format', 'json', '--config', tempFile('keep_zeros: true', 'home.yaml')];
  const zeros = async (...flags) => JSON.parse((await run([...args, ...flags])).stdout).outcomes.zero;
  expect(await zeros()).toBe(0);
  expect(await zeros('--no-keep-zeros')).toBeGreaterThan(0);
});
