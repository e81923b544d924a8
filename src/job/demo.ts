import { formatDuration } from '../dstream/duration.js';
import { showcase } from '../generator/faults/showcase.js';
import { generateReadings } from '../generator/generate.js';
import { streamInput } from '../recordings/input/input.js';
import { Sender } from '../sender/sender.js';
import type { Sink } from '../sinks/sink.js';
import { createJob, type JobSettings } from './create-job.js';

const LONGEST_FILL_MS = 3_600_000;
/** Enough for the alerts to learn each plug and then see a day of it. It is thinned, up to a short fill, to take only seconds. */
const PAST = { ms: 4 * 86_400_000, seconds: 300, fill: 600_000 };
const NOTE = 'This is a demo. The readings are made up';

/** Times are in milliseconds. */
export interface DemoOptions {
  readonly houses: number;
  readonly seed: number;
  readonly speed: number;
  /** How much of the past is sent at once. By default the longest window, up to an hour. */
  readonly fill: number | undefined;
  readonly longestWindow: number;
  /** Whether days of thinned readings, with faults in them, come before that. */
  readonly hasPast: boolean;
  readonly duration: number | undefined;
  /** Whether to repeat the dashboard's URL after each batch, as a table would push it off the screen. */
  readonly repeatsUrl: boolean;
}

/** Runs a sender of generated readings, and a job that receives them over loopback sockets. */
export async function runDemo(options: DemoOptions, settings: JobSettings, stop: AbortSignal): Promise<void> {
  const { houses, seed, speed, hasPast, duration = Infinity } = options;
  const shown = Math.ceil((options.fill ?? Math.min(LONGEST_FILL_MS, options.longestWindow)) / 1000) * 1000;
  const fill = hasPast && options.fill === undefined ? Math.min(shown, PAST.fill) : shown;
  const live = Math.floor(Date.now() / 1000) * 1000;
  const fillStart = live - fill;
  // A thinned reading falls at the start of each forecast's slice.
  const step = 1000 * PAST.seconds;
  const startMs = hasPast ? Math.floor((fillStart - PAST.ms) / step) * step : fillStart;
  const thinned = { seconds: PAST.seconds, untilMs: fillStart };
  const readings = { houses, seed, startMs, durationMs: live - startMs + duration, thinned, loadsOnly: true };
  const input = streamInput('the generated readings', () =>
    generateReadings({ ...readings, injector: hasPast ? showcase(houses, seed, live - startMs) : undefined }),
  );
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
    resultsFrom: hasPast ? live - shown : undefined,
    note: hasPast ? `${NOTE}, and their faults are injected.` : `${NOTE}.`,
    wrapSink: (sink) => sink && onlyFrom(live, sink, remind),
  });
  job.onListening((address) => {
    url = address;
  });
  const past = hasPast
    ? `${formatDuration(PAST.ms)} of the past at once, with injected faults`
    : `${formatDuration(fill)} of the past at once`;
  settings.notice?.(`${houses} generated houses: ${past}, then live; Ctrl-C stops`);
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
