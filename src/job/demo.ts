import { formatDuration } from '../dstream/duration.js';
import { generateReadings } from '../generator/generate.js';
import { streamInput } from '../recordings/input/input.js';
import { Sender } from '../sender/sender.js';
import type { Sink } from '../sinks/sink.js';
import { createJob, type JobSettings } from './create-job.js';

const LONGEST_FILL_MS = 3_600_000;

/** Times are in milliseconds. */
export interface DemoOptions {
  readonly houses: number;
  readonly seed: number;
  readonly speed: number;
  /** How much of the past is sent at once. By default the longest window, up to an hour. */
  readonly fill: number | undefined;
  readonly longestWindow: number;
  readonly duration: number | undefined;
  /** Whether to repeat the dashboard's URL after each batch, as a table would push it off the screen. */
  readonly repeatsUrl: boolean;
}

/** Runs a sender of generated readings, and a job that receives them over loopback sockets. */
export async function runDemo(options: DemoOptions, settings: JobSettings, stop: AbortSignal): Promise<void> {
  const { houses, seed, speed, duration = Infinity } = options;
  const fill = Math.ceil((options.fill ?? Math.min(LONGEST_FILL_MS, options.longestWindow)) / 1000) * 1000;
  const live = Math.floor(Date.now() / 1000) * 1000;
  const readings = { houses, seed, startMs: live - fill, durationMs: fill + duration };
  const input = streamInput('the generated readings', () => generateReadings(readings));
  const ports = { host: '127.0.0.1', port: 0, sockets: 2 };
  const sender = await Sender.listen(input, {
    ...ports,
    speed,
    maxPause: Infinity,
    hurryUntil: live,
    notice: () => {},
  });
  let url: string | undefined;
  const remind = (): void => {
    if (url && options.repeatsUrl) settings.notice?.(`dashboard: ${url}`);
  };
  const job = await createJob({
    ...settings,
    from: `replay://127.0.0.1:${sender.port}`,
    exitOnEnd: true,
    wrapSink: (sink) => sink && onlyFrom(live, sink, remind),
  });
  job.onListening((address) => {
    url = address;
  });
  settings.notice?.(`${houses} generated houses: ${formatDuration(fill)} of the past at once, then live; Ctrl-C stops`);
  await Promise.all([sender.run(stop), job.run(stop)]);
}

/** Leaves out the results of the past, which would scroll by unread. */
function onlyFrom(time: number, sink: Sink, afterEach: () => void): Sink {
  return {
    async write(results): Promise<void> {
      if (results[0].end < time) return;
      await sink.write(results);
      afterEach();
    },
    reopen: async () => sink.reopen?.(),
    close: (complete) => sink.close(complete),
  };
}
