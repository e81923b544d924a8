import { plugwatch } from './command.js';

const COMMANDS = [
  [],
  ['analyze'],
  ['bench'],
  ['cluster'],
  ['cluster', 'combine'],
  ['cluster', 'worker'],
  ['demo'],
  ['generate'],
  ['history'],
  ['inspect'],
  ['receive'],
  ['send'],
];

/** A flag, its placeholder, and its description, which goes on in the lines that are indented further. */
const ENTRY = /^( {2,4})(?:(-\w), )?(--[\w-]+)( <\S+>| \[\S+\])?((?: {2}.*)?(?:\n\1 +\S.*)*)$/gm;
/** A default with a space or a capital in it is a description, and may be reworded. */
const LITERAL_DEFAULT = /\(default:\s+"?([^\s"A-Z)]+)"?\)/;

function flagsIn(command, help) {
  return [...help.matchAll(ENTRY)].flatMap(([, , short, long, placeholder, description]) => {
    const literal = LITERAL_DEFAULT.exec(description)?.[1];
    return [
      `${command} ${long} takes ${placeholder ? 'a value' : 'no value'}`,
      ...(short ? [`${command} ${long} is also ${short}`] : []),
      ...(literal ? [`${command} ${long} defaults to ${literal}`] : []),
    ];
  });
}

export async function flags(root) {
  const found = COMMANDS.map(async (words) => {
    const { stdout } = await plugwatch(root, [...words, '--help']);
    return flagsIn(['plugwatch', ...words].join(' '), stdout);
  });
  return (await Promise.all(found)).flat();
}
