import { readFileSync } from 'node:fs';

/** The package's version. Every built file is directly in dist/. */
export function version(): string {
  return JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8')).version;
}
