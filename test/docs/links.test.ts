import { existsSync, readdirSync } from 'node:fs';
import { join, posix } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../support/cli.js';
import { PAGES, read } from './manual.js';

const prose = (page) => read(page).replace(/^ *```.*?^ *```$/gms, '');
const matches = (text, pattern) => [...text.matchAll(pattern)].map(([, found]) => found);
const linksOf = (page) => matches(prose(page), /\]\((?!https?:)([^)]+)\)/g);
const anchorsOf = (page) =>
  matches(prose(page), /^#+ (.*)/gm).map((title) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

function leadsSomewhere(page, link) {
  const [file, anchor] = link.split('#');
  const target = file ? posix.join(posix.dirname(page), file) : page;
  return existsSync(join(ROOT, target)) && (!anchor || anchorsOf(target).includes(anchor));
}

test.each(['README.md', 'data/README.md', ...PAGES])('the links and source paths in %s exist', (page) => {
  expect(linksOf(page).filter((link) => !leadsSomewhere(page, link))).toEqual([]);
  const paths = matches(read(page), /(?<![\w/])((?:src|test|scripts|examples|dashboards)\/[\w/.-]*\w)/g);
  expect(paths.filter((path) => !existsSync(join(ROOT, path)))).toEqual([]);
});

test('the index lists every page, and the README has the same list', () => {
  const tables = (page) => read(page).match(/^\|.*/gm).join('\n');
  expect(tables('README.md').replaceAll('(docs/', '(')).toBe(tables('docs/README.md'));
  const listed = matches(tables('README.md'), /\]\((.*?)\)/g);
  expect([...listed, 'docs/README.md'].sort()).toEqual(PAGES.toSorted());
});

test('docs/architecture.md describes every folder of src', () => {
  const folders = readdirSync(join(ROOT, 'src')).filter((name) => !name.includes('.'));
  expect(matches(read('docs/architecture.md'), /^\| `src\/(\w+)` \|/gm).sort()).toEqual(folders.sort());
});
