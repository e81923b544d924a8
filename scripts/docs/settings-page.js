// docs/settings.md, from the declarations of the settings and the commands.
import { COMMANDS } from '../../src/cli/commands.js';
import { FILE_SETTINGS, JOB_SETTINGS } from '../../src/job/settings.js';
import { defaultOf, flagOf, keyOf } from '../../src/settings/setting.js';

const SHARED = { ...JOB_SETTINGS, ...FILE_SETTINGS };

const OPENING = `<!-- Written by \`npm run docs\` from the declarations in src. Change those, not this page. -->

# Settings

A setting has three spellings: a flag, a key of the [config file](config.md), and a name for [\`createJob\`](job.md).
A flag or a program wins over the file. \`--no-strict\` and the like turn off a switch that the file turns on.

Write durations as \`500ms\`, \`6s\`, \`5m\`, \`1h\` or \`1d\`. Where a flag takes a comma list, a file or a program may also give
a list. A program, unlike a command, prints nothing and opens no port by default: set \`out\` and \`http\` for that.`;

const OWN_OPENING = `## Flags of single commands

These are not read from a config file, unless they are settings from above for which the command has another default.`;

const code = (text) => `\`${text}\``;
const cell = (text) => text.replace(/[*|<]/g, '\\$&').replace(/(?<![\w-])--[a-z-]+|\w+(\[s\])?:\/\/[A-Z\d.:/]*/g, code);
const table = (header, rows) =>
  [header, header.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`).join('\n');

function flagCell(name, { type: { form, placeholder } }) {
  if (form === 'section') return '';
  return code(form === 'switch' ? flagOf(name) : `${flagOf(name)} ${placeholder.toUpperCase()}`);
}

function defaultCell(setting) {
  if (setting.defaultText) return cell(setting.defaultText);
  if (setting.default === undefined) return 'none';
  return setting.default === false ? 'off' : code(setting.default);
}

/** A command may have a flag of its own that only shares a setting's name. */
const takes = (settings, name) => 'config' in settings && name in SHARED && settings[name]?.type === SHARED[name].type;

/** Such as "For `demo`, `receive`. `send` takes only `--strict`." */
function takers(names, commands) {
  const taken = commands.map(({ name, settings }) => ({ name, own: names.filter((one) => takes(settings, one)) }));
  const whole = taken.filter(({ own }) => own.length === names.length).map(({ name }) => code(name));
  const inPart = new Map();
  for (const { name, own } of taken.filter(({ own }) => own.length > 0 && own.length < names.length)) {
    const flags = own.map((one) => code(flagOf(one))).join(', ');
    inPart.set(flags, [...(inPart.get(flags) ?? []), code(name)]);
  }
  const parts = [...inPart].map(([flags, who]) => `${who.join(', ')}: only ${flags}.`);
  return [`For ${whole.join(', ')}.`, ...parts].join('\n');
}

function groupSection(title, commands) {
  const names = Object.keys(SHARED).filter((name) => SHARED[name].group.title === title);
  const { page } = SHARED[names[0]].group;
  const rows = names.map((name) => [
    flagCell(name, SHARED[name]),
    name in FILE_SETTINGS ? code(keyOf(name)) : '',
    name in JOB_SETTINGS ? code(name) : '',
    defaultCell(SHARED[name]),
    cell(SHARED[name].help),
  ]);
  return [
    `## ${title}`,
    `See [${page}](${page}). ${takers(names, commands)}`,
    table(['flag', 'config key', 'in a program', 'default', 'help'], rows),
  ];
}

function commandSection({ name: command, settings }) {
  const rows = Object.entries(settings)
    .filter(([name, setting]) => !takes(settings, name) || defaultOf(setting) !== defaultOf(SHARED[name]))
    .map(([name, setting]) => [flagCell(name, setting), defaultCell(setting), cell(setting.help)]);
  return rows.length === 0 ? [] : [`### ${command}`, table(['flag', 'default', 'help'], rows)];
}

export async function settingsPage() {
  const commands = await Promise.all(
    COMMANDS.filter(({ load }) => load).map(async ({ name, load }) => ({ name, ...(await load()).command })),
  );
  const titles = new Set(Object.values(SHARED).map(({ group }) => group.title));
  const groups = [...titles].flatMap((title) => groupSection(title, commands));
  return `${[OPENING, ...groups, OWN_OPENING, ...commands.flatMap(commandSection)].join('\n\n')}\n`;
}
