// Reads .d.ts files as TypeScript writes them: a statement starts a line, and a member is indented by four spaces.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const DECLARATION =
  /^(export )?(?:declare )?(?:abstract )?(?:class|interface|type|function|const) (\w+)(.*)((?:\n .*)*)/gm;
const LINK = /^(import|export) (?:type )?(?:\{(.*)\}|\*) from '(\..*)\.js';/gm;
const MEMBER = /^ {4}(static )?(?:readonly |get |set |abstract )*(\w+)\??[(<:]/gm;

/** The names that a file declares or takes from others. `members` gives the public ones, inherited ones too. */
function namesIn(file) {
  const text = readFileSync(file, 'utf8');
  const names = [];
  for (const [, exported, name, heading, body] of text.matchAll(DECLARATION)) {
    const base = / extends (\w+)(?:<.*>)?(?: implements .*)? \{$/.exec(heading)?.[1];
    const own = [...body.matchAll(MEMBER)].map(([, isStatic = '', member]) => isStatic + member);
    names.push({ name, isExported: Boolean(exported), members: () => [...own, ...membersOf(base, file)] });
  }
  for (const [, keyword, list, path] of text.matchAll(LINK)) {
    const other = join(dirname(file), `${path}.d.ts`);
    if (list === undefined) names.push(...exportsOf(other));
    for (const item of list?.split(',') ?? []) {
      const [original, name = original] = item
        .trim()
        .replace(/^type /, '')
        .split(' as ');
      names.push({ name, isExported: keyword === 'export', members: () => membersOf(original, other) });
    }
  }
  return names;
}

function membersOf(name, file) {
  const found = namesIn(file).find((one) => one.name === name);
  return found?.members() ?? [];
}

export const exportsOf = (file) => namesIn(file).filter(({ isExported }) => isExported);
