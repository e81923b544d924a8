import { availableParallelism } from 'node:os';
import { type Command, Option } from 'commander';
import * as z from 'zod/mini';
import { duration, durationOrZero, toggle, wholeNumber } from './flags.js';

export const FILE_HELP = 'a recording: a file, plain or gzip, an archive, an http(s) URL, or - for stdin';

/** The flags that decide each row's outcome. */
export function addReadingFlags(command: Command): Command {
  return command
    .option('--interval <duration>', 'the length of a batch', '1s')
    .option('--lateness <duration>', 'how long a batch waits for rows that are out of order', '0s')
    .option('--keep-zeros', 'count readings of 0 W, which are left out otherwise')
    .addOption(strictOption());
}

export function strictOption(): Option {
  return new Option('--strict', "stop at the first row that can't be read");
}

export const readingFlags = {
  interval: duration('--interval'),
  lateness: durationOrZero('--lateness'),
  keepZeros: toggle,
  strict: toggle,
};

export function workersOption(): Option {
  return new Option(
    '--workers <count>',
    'threads that help to parse a large file (default: one for each spare core, up to 3)',
  );
}

export const workersFlag = z._default(wholeNumber(0, 64), () => Math.min(3, availableParallelism() - 1));
