import type { Command } from 'commander';
import * as z from 'zod/mini';
import { ConfigurationError } from '../../dstream/errors.js';
import { DEFAULT_START_MS, generateReadings } from '../../generator/generate.js';
import { duration, readFlags, wholeNumber } from '../flags.js';
import { addGeneratorFlags, generatorFlags } from '../generator-flags.js';
import { openDestination } from '../out.js';

const generateFlags = z.object({
  ...generatorFlags,
  duration: duration('--duration'),
  start: wholeNumber(0, 9_000_000_000),
  out: z.optional(z.string()),
  scenario: z.optional(z.string()),
  from: z.optional(z.string()),
  truth: z.optional(z.string()),
});

export function addGenerate(program: Command): void {
  const command = program
    .command('generate')
    .description('write seeded readings shaped like the DEBS 2014 recording')
    .option('--duration <duration>', 'the time that the readings cover', '1m');
  addGeneratorFlags(command)
    .option('--start <seconds>', 'the first timestamp, in Unix seconds', `${DEFAULT_START_MS / 1000}`)
    .option('--out <file>', 'write to a file, not to stdout')
    .option('--scenario <file>', 'inject the faults that this YAML or JSON file describes')
    .option('--from <file>', 'inject them into this recording in DEBS columns, not into made-up readings')
    .option('--truth <file>', 'list the injected faults in this CSV file')
    .action(async (given: unknown) => {
      const flags = readFlags(generateFlags, given);
      const options = { ...flags, durationMs: flags.duration, startMs: flags.start * 1000 };
      if (flags.scenario !== undefined) {
        const unused = ['duration', 'houses', 'start'].find((name) => command.getOptionValueSource(name) === 'cli');
        if (flags.from !== undefined && unused) {
          throw new ConfigurationError(`--${unused} shapes made-up readings, not those of --from; leave one out`);
        }
        return (await import('../scenario.js')).runScenario(flags.scenario, options);
      }
      if (flags.from !== undefined || flags.truth !== undefined) {
        throw new ConfigurationError('--from and --truth are for injecting faults; add --scenario FILE');
      }
      const destination = openDestination(flags.out);
      for (const lines of generateReadings(options)) await destination.write(lines);
      await destination.close();
    });
}
