import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { run } from '../support/cli.js';
import { tempFolder } from '../support/files.js';
import { RELEASES } from './releases.js';

/** The order of rows that have the same time depends on how the archive's files are laid out. */
const sortedLines = (text) => text.split('\n').sort();

test.each(RELEASES)('a job that $version left at kill -9 ends as its unbroken run did', async ({ folder }) => {
  const { args, files, tables } = JSON.parse(gunzipSync(readFileSync(join(folder, 'unbroken.json.gz'))));
  const cwd = tempFolder();
  cpSync(join(folder, 'killed'), cwd, { recursive: true });
  expect(readdirSync(join(cwd, 'archive', '.spool'))).not.toEqual([]);

  const { status, stderr } = await run(args, { cwd });
  expect(status, stderr).toBe(0);
  expect(stderr).toMatch(/^resuming from .* after [1-9]\d* rows/m);
  for (const name of ['results.csv', 'alerts.csv', 'forecast.csv']) {
    expect(readFileSync(join(cwd, name), 'utf8'), name).toBe(files[name]);
  }
  for (const table of ['readings', 'results', 'alerts']) {
    const history = await run(['history', 'archive', '--table', table], { cwd });
    expect(history.status, history.stderr).toBe(0);
    expect(sortedLines(history.stdout), table).toEqual(sortedLines(tables[table]));
  }
});
