// A build can't list its keys, but it refuses, by name, one that it does not know. So it is given them all.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { plugwatch } from './command.js';
import { fieldPaths } from './names.js';
import { writeSample } from './sample.js';

const select = { houses: '*', households: '*', plugs: '*', except: { houses: 'a', households: 'b', plugs: 'c' } };

const CONFIG = {
  default_house: 'home',
  default_household: 'main',
  devices: { DEVICE: { house: 'flat', household: 'kitchen', plug: 'fridge' } },
  rules: [{ name: 'between', select, above: '1kW', below: '2kW', for: '1m' }],
  kafka: {
    tls: true,
    ca: 'ca.pem',
    cert: 'cert.pem',
    key: 'key.pem',
    mechanism: 'plain',
    username: 'a',
    password: 'b',
  },
};

const SCENARIO = {
  faults: [
    { kind: 'high', select, count: 1, add: '1kW', at: '2s', for: '2s' },
    { kind: 'silent', share: 0.5, at: '2s', for: '2s' },
  ],
};

export async function configKeys(root, folder) {
  writeSample(folder);
  function runWith(name, content, args) {
    writeFileSync(join(folder, name), JSON.stringify(content));
    return plugwatch(root, [...args, name], { cwd: folder });
  }
  const inspect = ['inspect', 'readings.csv', '--config'];
  const [refusal] = await Promise.all([
    runWith('unknown.json', { no_such_key: 1 }, inspect).catch((error) => error),
    runWith('config.json', CONFIG, inspect),
    runWith('scenario.json', SCENARIO, ['generate', '--houses', '1', '--duration', '5s', '--scenario']),
  ]);
  if (!refusal.stderr.includes('no_such_key')) throw new Error('an unknown key passes, so a lost one would too');
  return [
    ...fieldPaths(CONFIG).map((path) => `--config: key ${path}`),
    ...fieldPaths(SCENARIO).map((path) => `--scenario: key ${path}`),
  ];
}
