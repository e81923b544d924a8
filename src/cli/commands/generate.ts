import type { Command } from 'commander';
import * as z from 'zod/mini';
import { DEFAULT_START_MS, generateReadings } from '../../readings/generator/generate.js';
import { duration, readFlags, wholeNumber } from '../flags.js';
import { addGeneratorFlags, generatorFlags } from '../generator-flags.js';
import { openDestination } from '../out.js';

const generateFlags = z.object({
  ...generatorFlags,
  duration: duration('--duration'),
  start: wholeNumber(0, 9_000_000_000),
  out: z.optional(z.string()),
});

export function addGenerate(program: Command): void {
  const command = program
    .command('generate')
    .description('write seeded readings shaped like the DEBS 2014 recording')
    .option('--duration <duration>', 'the time that the readings cover', '1m');
  addGeneratorFlags(command)
    .option('--start <seconds>', 'the first timestamp, in Unix seconds', `${DEFAULT_START_MS / 1000}`)
    .option('--out <file>', 'write to a file, not to stdout')
    .action(async (given: unknown) => {
      const flags = readFlags(generateFlags, given);
      const destination = openDestination(flags.out);
      for (const lines of generateReadings({ ...flags, durationMs: flags.duration, startMs: flags.start * 1000 })) {
        await destination.write(lines);
      }
      await destination.close();
    });
}
