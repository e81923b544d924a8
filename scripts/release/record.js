// Stores what test/compatibility holds every later build to: node scripts/release/record.js BUILT_CHECKOUT
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { COLLECTORS } from '../../test/compatibility/surface/index.js';
import { recordKilledJob } from './killed-job.js';

if (process.argv.length !== 3) throw new Error('name the folder of a built release');
const root = resolve(process.argv[2]);
const { version } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
const target = fileURLToPath(new URL(`../../test/fixtures/released/${version}`, import.meta.url));
if (existsSync(target)) throw new Error(`${version} is stored already, and must stay as it is`);

const scratch = mkdtempSync(join(tmpdir(), 'plugwatch-release-'));
const emptyFolder = () => mkdtempSync(join(scratch, 'job-'));
try {
  const surface = {};
  for (const [topic, collect] of Object.entries(COLLECTORS)) {
    surface[topic] = [...new Set(await collect(root, emptyFolder()))].sort();
  }
  mkdirSync(target, { recursive: true });
  writeFileSync(join(target, 'surface.json'), `${JSON.stringify(surface, null, 2)}\n`);
  await recordKilledJob(root, emptyFolder(), target);
} catch (error) {
  rmSync(target, { recursive: true, force: true });
  throw error;
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
