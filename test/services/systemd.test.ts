import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { parseEnv } from 'node:util';
import { expect, test } from 'vitest';
import { read } from '../docs/manual.js';
import { launch, ROOT, start } from '../support/cli.js';
import { tempFile, tempFolder } from '../support/files.js';
import { connectDevice, startMosquitto } from '../support/mosquitto.js';
import { webhookServer } from '../support/webhook.js';

const UNIT = read('deploy/plugwatch.service');

test('systemd has no word to say against the unit, as it has against a misspelt key', async () => {
  const verify = (path) => launch('systemd-analyze', ['verify', '--man=no', path], { input: '' }).exited;
  const [shipped, misspelt] = await Promise.all([
    verify(join(ROOT, 'deploy/plugwatch.service')),
    verify(tempFile(UNIT.replace('DynamicUser', 'DynamicUsr'), 'plugwatch.service')),
  ]);
  // It may have words for the machine's own units.
  expect([shipped.status, shipped.stderr]).toEqual([0, expect.not.stringContaining('plugwatch')]);
  expect(misspelt.stderr).toMatch(/plugwatch.*DynamicUsr/);
});

test("the unit's command runs with the shipped files, writes only its state folder, and stops cleanly", async () => {
  const [{ port }, phone, state] = [await startMosquitto(), await webhookServer(), tempFolder()];
  const config = tempFile(read('deploy/home.yaml').replaceAll(':1883', `:${port}`), 'home.yaml');
  const [, command] = /^ExecStart=\/usr\/bin\/env plugwatch (.*)/m.exec(UNIT);
  const args = command.split(' ').map((word) => word.replace('/etc/plugwatch/home.yaml', config).replace('%S', state));
  const env = { ...parseEnv(read('deploy/secrets.env')), PLUGWATCH_WEBHOOK: phone.url };
  const service = start([...args, '--http', 0], { env, cwd: tempFolder() });
  await service.waitFor(/connected to \S+#/);
  await (await connectDevice(port)).say('tele/kettle/SENSOR', { ENERGY: { Power: 2000 } });
  await service.waitFor(/opened,rule,test/, 'stdout');
  expect(await service.kill('SIGTERM')).toMatchObject({ status: 0, stderr: expect.not.stringContaining('WARNING') });
  expect(phone.calls).toHaveLength(1);
  expect(readdirSync(join(state, 'plugwatch')).sort()).toEqual(['past', 'state']);
  expect(readdirSync(join(config, '..'))).toEqual(['home.yaml']);
});
