// Writes docs/settings.md and config.schema.json. test/project/reference.test.ts fails while either is stale.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { build } from 'esbuild';

process.chdir(fileURLToPath(new URL('../..', import.meta.url)));
mkdirSync('.cache', { recursive: true });
const outdir = mkdtempSync(join('.cache', 'docs-'));

/** Node 20 can't import the TypeScript that these scripts do. */
async function load(name) {
  const entryPoints = [`scripts/docs/${name}`];
  await build({ entryPoints, outdir, bundle: true, splitting: true, format: 'esm', packages: 'external' });
  return import(pathToFileURL(join(outdir, name)));
}

try {
  const { settingsPage } = await load('settings-page.js');
  const { configSchema } = await load('config-schema.js');
  writeFileSync('docs/settings.md', await settingsPage());
  writeFileSync('config.schema.json', JSON.stringify(await configSchema(), undefined, 2));
  const biome = createRequire(import.meta.url).resolve('@biomejs/biome/bin/biome');
  execFileSync(process.execPath, [biome, 'format', '--write', 'config.schema.json']);
} finally {
  rmSync(outdir, { recursive: true, force: true });
}
