import { resolve } from 'node:path';
import { formatDuration } from '../../dstream/duration.js';
import { ConfigurationError } from '../../dstream/errors.js';
import { DEFAULT_START_MS, generateReadings } from '../../generator/generate.js';
import { GENERATOR_SETTINGS } from '../../generator/settings.js';
import { INPUT_SETTINGS } from '../../job/settings.js';
import { BATCH_SETTINGS } from '../../pipeline/settings.js';
import { group, pick } from '../../settings/setting.js';
import { duration, mapped, path, refusal, wholeNumber } from '../../settings/value-types.js';
import { checkOutFile, writeOut } from '../../sinks/out-file.js';
import { defineCommand, OUT_FILE } from '../command.js';
import { notice } from '../terminal.js';

const wholeSeconds = mapped(duration, (length, where) => {
  if (length % 1000 !== 0) throw refusal(where, 'whole seconds, such as 10s or 5m', formatDuration(length));
  return length / 1000;
});

const { from: _, workers: __, ...READING_SETTINGS } = INPUT_SETTINGS;

export const command = defineCommand({
  examples: [
    ['generate --duration 1h --out readings.csv', 'an hour of forty houses'],
    ['generate --duration 5d --every 1m --scenario faults.yaml --truth faults.csv', 'with faults, and a list of them'],
  ],
  settings: {
    ...GENERATOR_SETTINGS,
    ...group('Generated readings', 'commands.md', {
      duration: { type: duration, default: '1m', help: 'the time that the readings cover' },
      every: {
        type: wholeSeconds,
        defaultText: 'about 2s, with gaps and repeats',
        help: "the time between a plug's readings",
      },
      start: {
        type: wholeNumber('seconds', 0, 9_000_000_000),
        default: DEFAULT_START_MS / 1000,
        help: 'the first timestamp, in Unix seconds',
      },
      out: OUT_FILE,
    }),
    ...group('Injected faults', 'faults.md', {
      scenario: { type: path('file'), help: 'inject the faults and habits that this YAML or JSON file describes' },
      from: { type: path('file'), help: 'inject them into this recording, of any form, not into made-up readings' },
      truth: { type: path('file'), help: 'list the injected faults in this CSV file' },
    }),
    ...pick(BATCH_SETTINGS, 'strict'),
    ...READING_SETTINGS,
  },
  common: ['duration', 'houses', 'out'],
  async run({ values, isTyped }): Promise<void> {
    const { houses, seed, duration, every, start, out, scenario: file, from, truth } = values;
    const thinned = every === undefined ? undefined : { seconds: every, untilMs: Infinity };
    const options = { houses, seed, durationMs: duration, startMs: start * 1000, thinned };
    if (file === undefined) {
      if ((from ?? truth) === undefined) return writeOut(out, generateReadings(options));
      throw new ConfigurationError('--from and --truth are for injecting faults; add --scenario FILE');
    }
    const unused = (['duration', 'every', 'houses', 'start'] as const).find(isTyped);
    if (from !== undefined && unused) {
      throw new ConfigurationError(`--${unused} shapes made-up readings, not those of --from; leave one out`);
    }
    const { injectorFor, truthOf } = await import('../../generator/faults/scenario.js');
    const injector = injectorFor(file, seed);
    const inputs = from === undefined ? [file] : [file, from];
    if (truth !== undefined) checkOutFile(truth, inputs, '--truth');
    if (truth !== undefined && out !== undefined && resolve(out) === resolve(truth)) {
      throw new ConfigurationError('--truth and --out are the same file; give each its own');
    }
    const { faultyRecording } = await import('../../job/inject.js');
    const reading = { ...values, from: undefined, workers: 0 };
    const lines =
      from === undefined
        ? generateReadings({ ...options, injector })
        : faultyRecording(from, reading, injector, notice);
    await writeOut(out, lines, inputs);
    for (const shortfall of injector.shortfalls()) notice(`WARNING: ${shortfall}`);
    if (truth !== undefined) await writeOut(truth, [truthOf(injector)]);
  },
});
