import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { test } from 'vitest';
import { ROOT } from '../support/cli.js';
import { RELEASES } from './releases.js';
import { COLLECTORS } from './surface/index.js';

const STORED = RELEASES.map(({ folder }) => JSON.parse(readFileSync(join(folder, 'surface.json'), 'utf8')));
const TOPICS = [...new Set(STORED.flatMap(Object.keys))];

test.concurrent.for(TOPICS)('nothing released is missing: %s', async (topic, { expect, onTestFinished }) => {
  // tempFolder can't tell tests that run at once apart.
  const folder = mkdtempSync(join(tmpdir(), 'plugwatch-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  const released = new Set(STORED.flatMap((surface) => surface[topic] ?? []));
  expect(released.size).toBeGreaterThan(0);
  const found = new Set(await COLLECTORS[topic](ROOT, folder));
  expect([...released].filter((name) => !found.has(name))).toEqual([]);
});
