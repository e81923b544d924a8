import { resolve } from 'node:path';
import { ConfigurationError } from '../../dstream/errors.js';
import { DEFAULT_START_MS, generateReadings } from '../../generator/generate.js';
import { GENERATOR_SETTINGS } from '../../generator/settings.js';
import { group } from '../../settings/setting.js';
import { duration, path, wholeNumber } from '../../settings/value-types.js';
import { checkOutFile, writeOut } from '../../sinks/out-file.js';
import { defineCommand, OUT_FILE } from '../command.js';
import { notice } from '../terminal.js';

export const command = defineCommand({
  examples: [
    ['generate --duration 1h --out readings.csv', 'an hour of forty houses'],
    ['generate --duration 12h --houses 2 --scenario faults.yaml --truth faults.csv', 'with faults, and a list of them'],
  ],
  settings: {
    ...GENERATOR_SETTINGS,
    ...group('Generated readings', 'commands.md', {
      duration: { type: duration, default: '1m', help: 'the time that the readings cover' },
      start: {
        type: wholeNumber('seconds', 0, 9_000_000_000),
        default: DEFAULT_START_MS / 1000,
        help: 'the first timestamp, in Unix seconds',
      },
      out: OUT_FILE,
    }),
    ...group('Injected faults', 'alerts.md', {
      scenario: { type: path('file'), help: 'inject the faults that this YAML or JSON file describes' },
      from: { type: path('file'), help: 'inject them into this recording in DEBS columns, not into made-up readings' },
      truth: { type: path('file'), help: 'list the injected faults in this CSV file' },
    }),
  },
  common: ['duration', 'houses', 'out'],
  async run({ values: { houses, seed, duration, start, out, scenario: file, from, truth }, isTyped }): Promise<void> {
    const options = { houses, seed, durationMs: duration, startMs: start * 1000 };
    if (file === undefined) {
      if ((from ?? truth) === undefined) return writeOut(out, generateReadings(options));
      throw new ConfigurationError('--from and --truth are for injecting faults; add --scenario FILE');
    }
    const unused = (['duration', 'houses', 'start'] as const).find(isTyped);
    if (from !== undefined && unused) {
      throw new ConfigurationError(`--${unused} shapes made-up readings, not those of --from; leave one out`);
    }
    const scenario = (await import('../../generator/faults/scenario.js')).openScenario(file, from, options);
    const inputs = from === undefined ? [file] : [file, from];
    if (truth !== undefined) checkOutFile(truth, inputs, '--truth');
    if (truth !== undefined && out !== undefined && resolve(out) === resolve(truth)) {
      throw new ConfigurationError('--truth and --out are the same file; give each its own');
    }
    await writeOut(out, scenario.lines, inputs);
    for (const shortfall of scenario.shortfalls()) notice(`WARNING: ${shortfall}`);
    if (truth !== undefined) await writeOut(truth, [scenario.truth()]);
  },
});
