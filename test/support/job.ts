// Runs the job inside the test's process, which is far quicker than starting the command.
import { modelsNamed } from '../../src/models/built-in.js';
import { Pipeline } from '../../src/pipeline/pipeline.js';
import { csv } from '../../src/sinks/csv.js';
import { TextSink } from '../../src/sinks/text-sink.js';
import { milliseconds } from './oracle.js';

export const modelsOf = (names) => modelsNamed(names.split(','));

/** Takes the oracle's options, and gives what the oracle gives, with the finished job beside it. */
export async function runJob(sources, options = {}) {
  const { model = 'median', window = '1h', interval = '1s', lateness = '0s', resample, maxGap, ...rest } = options;
  const step = resample === 'off' ? undefined : resample;
  let text = '';
  const destination = {
    get isEmpty() {
      return text === '';
    },
    async write(more) {
      text += more;
    },
    async close() {},
  };
  const job = new Pipeline({
    models: modelsOf(model),
    ...rest,
    sources,
    holding: { holdsAll: step !== undefined, step, maxGap },
    windows: window.split(',').map(milliseconds),
    interval: milliseconds(interval),
    lateness: milliseconds(lateness),
    sink: new TextSink(csv(), destination),
  });
  await job.run();
  return { csv: text, counts: Object.fromEntries(Object.entries(job.counts).filter(([, count]) => count > 0)), job };
}
