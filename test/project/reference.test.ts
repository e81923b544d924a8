import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { configSchema } from '../../scripts/docs/config-schema.js';
import { settingsPage } from '../../scripts/docs/settings-page.js';
import { ROOT } from '../support/cli.js';

const STALE = 'it is stale; run npm run docs';
const read = (name) => readFileSync(join(ROOT, name), 'utf8');

test('docs/settings.md is what the declarations give', async () => {
  expect(read('docs/settings.md'), STALE).toBe(await settingsPage());
});

test('config.schema.json is what the declarations give', async () => {
  expect(JSON.parse(read('config.schema.json')), STALE).toEqual(await configSchema());
});
