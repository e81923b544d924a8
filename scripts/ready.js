// Installs and builds whatever is missing or stale, so that `npm start` and `npm test` work on a fresh clone.
import { execSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const filesIn = (folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name));
const run = (command) => execSync(command, { stdio: ['ignore', process.stderr, process.stderr] });

try {
  // A second of grace: npm itself writes both files, one just after the other.
  if (changedAt('node_modules/.package-lock.json') + 1000 < changedAt('package-lock.json')) {
    run('npm ci --include=dev --no-audit --no-fund');
  }
  // An install builds too, by `prepare`, and then nothing is stale here.
  const built = changedAt('dist/plugwatch.js');
  if (['src', 'scripts', 'dashboards/web'].flatMap(filesIn).some((path) => changedAt(path) > built))
    run('npm run build');
} catch (error) {
  process.exit(error.status ?? 1);
}
