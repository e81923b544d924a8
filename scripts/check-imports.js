// Holds every import in src/, type-only and dynamic ones too, to import-table.json. A folder may import the folders and
// single files that the table lists for it, and whatever those folders may. A listed package is for its folders alone.
import { readdirSync, readFileSync } from 'node:fs';
import { posix, sep } from 'node:path';

const [root = '.'] = process.argv.slice(2);
const { folders, packages } = JSON.parse(readFileSync(new URL('../import-table.json', import.meta.url), 'utf8'));
const IMPORT = /\b(?:from|import|require)\s*\(?\s*['"]([^'"\s]+)['"]/g;

const folderOf = (path) => path.split('/')[0];
const allowedFor = (entry) => [entry, ...(folders[entry] ?? []).flatMap(allowedFor)];

function mayImport(file, specifier) {
  const folder = folderOf(file);
  if (!specifier.startsWith('.')) return packages[folderOf(specifier)]?.includes(folder) ?? true;
  const target = posix.join(posix.dirname(file), specifier).replace(/\.js$/, '.ts');
  return allowedFor(folder).some((entry) => entry === target || entry === folderOf(target));
}

function faultsIn(file) {
  if (!(folderOf(file) in folders)) return [`src/${file} is in no folder of import-table.json`];
  return [...readFileSync(`${root}/src/${file}`, 'utf8').matchAll(IMPORT)]
    .filter(([, specifier]) => !mayImport(file, specifier))
    .map(([, specifier]) => `src/${file} may not import ${specifier}; see import-table.json`);
}

const faults = readdirSync(`${root}/src`, { recursive: true })
  .filter((name) => name.endsWith('.ts'))
  .flatMap((name) => faultsIn(name.replaceAll(sep, '/')));
for (const fault of faults) console.error(fault);
process.exitCode = faults.length > 0 ? 1 : 0;
