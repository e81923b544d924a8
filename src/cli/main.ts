#!/usr/bin/env node
import { Command, CommanderError, Help } from 'commander';
import { version } from '../job/version.js';
import { COMMANDS } from './commands.js';
import { reportFailure, USAGE } from './failure.js';

const DESCRIPTION = `Finds, live, which smart plugs draw more power than the rest.

Examples:
  plugwatch demo                          # generated readings on a dashboard
  plugwatch analyze readings.csv          # a recording of your own
  plugwatch receive --config home.yaml    # your plugs, live
  plugwatch analyze --help                # a command's examples and flags`;

const program = new Command('plugwatch')
  .description(DESCRIPTION)
  .version(version())
  .exitOverride()
  // An example that was wrapped could not be copied.
  .configureHelp({ boxWrap: (text, width) => (text.includes('\nExamples:') ? text : new Help().boxWrap(text, width)) })
  .configureOutput({ outputError: (text, write) => write(text.replace(/^error:/, 'plugwatch:').replace('\n(', ' (')) });

const words = process.argv.slice(2).filter((word) => word !== 'help' && !word.startsWith('-'));
for (const { name, summary, load } of COMMANDS) {
  const path = name.split(' ');
  const parent = program.commands.find((one) => one.name() === path[0]) ?? program;
  const command = parent
    .command(path[path.length - 1])
    .summary(summary)
    .description(summary);
  if (!load || !path.every((word, i) => word === words[i])) continue;
  const [{ configure }, loaded] = await Promise.all([import('./command.js'), load()]);
  configure(command, loaded.command);
}

// With nobody to read the messages, the job still has its results to write.
process.stderr.on('error', () => {});
process.on('uncaughtException', (error) => process.exit(reportFailure(error)));
try {
  await program.parseAsync();
} catch (error) {
  process.exitCode = error instanceof CommanderError ? error.exitCode && USAGE : reportFailure(error);
}
// An open stdin or socket must not keep a finished command alive.
process.stdout.on('error', () => {}).write('', () => process.stderr.write('', () => process.exit()));
