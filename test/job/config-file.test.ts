import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { readSettings } from '../../src/job/read-settings.js';
import { JOB_SETTINGS } from '../../src/job/settings.js';
import { run, start, startSender } from '../support/cli.js';
import { tempFile, tempFolder } from '../support/files.js';
import { oracle } from '../support/oracle.js';
import { steady, textOf } from '../support/rows.js';
import { serve } from '../support/sockets.js';

const read = async (text, given = {}) => {
  const config = tempFile(text, 'job.yaml');
  return { folder: dirname(config), ...(await readSettings(JOB_SETTINGS, { config, ...given })).values };
};

test('what is given wins over the file, and the file over a default', async () => {
  const values = await read('window: 5m\ninterval: 5s\nstrict: true', { window: '1m', strict: false });
  expect(values).toMatchObject({ window: [60_000], interval: 5000, strict: false, lateness: 0 });
});

test.each(['\r\n', '\r'])('lines may end in %j', async (end) => {
  expect(await read(`# Home${end}window: 5m${end}`)).toMatchObject({ window: [300_000] });
});

test("a file's paths are relative to it, and its URLs, stdout and absolute paths stay", async () => {
  const text = 'from: [a.csv, /b.csv, "tcp://127.0.0.1:1"]\nout: "-"\ncheckpoint: state\narchive: ../past';
  const { folder, ...values } = await read(text, { alertsOut: 'alerts.csv' });
  expect(values).toMatchObject({
    from: [join(folder, 'a.csv'), '/b.csv', 'tcp://127.0.0.1:1'],
    out: '-',
    checkpoint: join(folder, 'state'),
    archive: join(folder, '..', 'past'),
    alertsOut: 'alerts.csv',
  });
});

test.each([
  ['keepZeros: true', /job.yaml: "keepZeros" is no setting; did you mean keep_zeros\?/],
  ['windwo: 1h', /did you mean window\?/],
  ['colour: red', /docs\/settings.md lists them/],
  ['interval: 10', /job.yaml, at interval: .*10/],
  ['keep_zeros: yes please', /at keep_zeros: must be true or false/],
  ['window: []', /at window: is an empty list/],
  ['config: other.yaml', /"config" is no setting/],
  ['- window', /holds no settings/],
  ['window: [1h', /is not YAML or JSON/],
])('a file with %j is refused', async (text, message) => {
  await expect(read(text)).rejects.toThrow(message);
});

test('receive --config is a whole deployment, and a flag wins over it', async () => {
  const lines = steady(0, 30);
  const sender = await startSender(tempFile(textOf(lines)));
  const folder = tempFolder();
  const text = `from: ${sender.url}\nhttp: 0\nmodel: p75\nwindow: 1h\nout: out.csv\ncheckpoint: state\narchive: past\n`;
  writeFileSync(join(folder, 'home.yaml'), text);
  const job = start(['receive', '--config', join(folder, 'home.yaml'), '--window', '10s'], { cwd: tempFolder() });
  const [, url] = await job.waitFor(/dashboard: (\S+)/);
  await job.waitFor(/the input has ended/);
  expect(await (await fetch(`${url}api/results`)).json()).toMatchObject([{ model: 'p75' }, { model: 'p75' }]);
  expect(await job.kill()).toMatchObject({ status: 0, stdout: '' });
  expect(readFileSync(join(folder, 'out.csv'), 'utf8')).toBe(oracle(lines, { model: 'p75', window: '10s' }).csv);
  for (const name of ['state/level', 'past/readings']) expect(existsSync(join(folder, name))).toBe(true);
});

test("demo leaves alone the outputs that a deployment's file names", async () => {
  const broker = await serve(() => {});
  const outputs = `out: out.csv\nalerts_out: alerts.csv\narchive: past\npublish: mqtt://127.0.0.1:${broker.port}`;
  const config = tempFile(`${outputs}\nmodel: p75`, 'home.yaml');
  const demo = await run(['demo', '--config', config, ...'--houses 1 --window 5s --duration 1s --http off'.split(' ')]);
  expect(demo).toMatchObject({ status: 0, stdout: expect.stringContaining(',p75,') });
  expect(readdirSync(dirname(config))).toEqual(['home.yaml']);
  expect(demo.stderr).not.toContain('mqtt://');
});
