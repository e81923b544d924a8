#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { addAnalyze } from './commands/analyze.js';
import { addBench } from './commands/bench.js';
import { addCluster } from './commands/cluster.js';
import { addDemo } from './commands/demo.js';
import { addGenerate } from './commands/generate.js';
import { addHistory } from './commands/history.js';
import { addInspect } from './commands/inspect.js';
import { addReceive } from './commands/receive.js';
import { addSend } from './commands/send.js';
import { reportFailure, USAGE } from './failure.js';
import { version } from './version.js';

const program = new Command('plugwatch')
  .description('Finds, live, which smart plugs draw more power than the rest.')
  .version(version())
  .exitOverride()
  .configureOutput({ outputError: (text, write) => write(text.replace(/^error:/, 'plugwatch:').replace('\n(', ' (')) });
for (const add of [addDemo, addSend, addReceive, addAnalyze, addInspect, addHistory, addGenerate, addBench, addCluster])
  add(program);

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
