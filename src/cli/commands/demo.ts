import { fileURLToPath } from 'node:url';
import type { Command } from 'commander';
import * as z from 'zod/mini';
import { formatDuration } from '../../dstream/duration.js';
import { generateReadings } from '../../generator/generate.js';
import { streamInput } from '../../recordings/input/input.js';
import type { Sink } from '../../sinks/sink.js';
import { configOption } from '../config.js';
import { duration, durationOrZero, readFlags, speed } from '../flags.js';
import { addGeneratorFlags, generatorFlags } from '../generator-flags.js';
import { addHttpFlags, httpFlags, whileServing } from '../http.js';
import { addJobFlags, jobFlags, jobOptions } from '../job-flags.js';
import { writesToTerminal } from '../reports.js';
import { runJob } from '../run-job.js';
import { interruption, notice } from '../terminal.js';

const LONGEST_FILL_MS = 3_600_000;

const DEMO_CONFIG = fileURLToPath(new URL('../data/demo.yaml', import.meta.url));

const demoFlags = z.object({
  ...jobFlags,
  ...generatorFlags,
  ...httpFlags,
  speed,
  fill: z.optional(durationOrZero('--fill')),
  duration: z.optional(duration('--duration')),
});

export function addDemo(program: Command): void {
  const command = program
    .command('demo')
    .description('run a sender, a receiver and the dashboard together on generated readings')
    .addOption(configOption())
    .option('--speed <factor>', 'a multiple of real time, or max', '1')
    .option('--fill <duration>', 'past readings to send at once before going live (default: the window, up to 1h)')
    .option('--duration <duration>', 'stop after this much live time (default: run until Ctrl-C)');
  addHttpFlags(addJobFlags(addGeneratorFlags(command), 'outliers,alerts,forecast')).action(async (given: unknown) => {
    const flags = readFlags(demoFlags, given);
    const { Job } = await import('../../pipeline/pipeline.js');
    const { sourceFromUrl } = await import('../../receiver/from-url.js');
    const { Sender } = await import('../../sender/sender.js');
    const options = await jobOptions({ ...flags, config: flags.config ?? DEMO_CONFIG });
    const fill = Math.ceil((flags.fill ?? Math.min(LONGEST_FILL_MS, Math.max(...flags.window))) / 1000) * 1000;
    const live = Math.floor(Date.now() / 1000) * 1000;
    const readings = { ...flags, startMs: live - fill, durationMs: fill + (flags.duration ?? Infinity) };
    const input = streamInput('the generated readings', () => generateReadings(readings));
    const ports = { host: '127.0.0.1', port: 0, sockets: 2 };
    const sender = await Sender.listen(input, {
      ...ports,
      ...flags,
      maxPause: Infinity,
      hurryUntil: live,
      notice: () => {},
    });
    const source = sourceFromUrl(`replay://127.0.0.1:${sender.port}`, { endsOnClose: true });
    let url: string | undefined;
    // A table pushes the address off the screen within seconds.
    const remind = (): void => {
      if (url && writesToTerminal(flags)) notice(`dashboard: ${url}`);
    };
    const sink = options.sink && onlyFrom(live, options.sink, remind);
    const job = new Job({ ...options, sources: [source], sink, isWatched: flags.http !== 'off' });
    const stop = interruption();
    notice(`${flags.houses} generated houses: ${formatDuration(fill)} of the past at once, then live; Ctrl-C stops`);
    const run = async (address: string | undefined): Promise<void> => {
      url = address;
      await Promise.all([sender.run(stop), runJob(job, stop)]);
    };
    await whileServing(job.view, flags, run, { ...options.served, anyPort: true });
  });
}

/** Leaves out the results of the past, which would scroll by unread. */
function onlyFrom(time: number, sink: Sink, afterEach: () => void): Sink {
  return {
    async write(results): Promise<void> {
      if (results[0].end < time) return;
      await sink.write(results);
      afterEach();
    },
    close: (complete) => sink.close(complete),
  };
}
