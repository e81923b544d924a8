// Bundled and run by batches.js: the job on stdin, printing the time of each batch once the window is full.

import { Job } from '../src/pipeline/pipeline.js';
import { recordingSource } from '../src/receiver/recording.js';
import { openInput } from '../src/recordings/input/open-input.js';
import { csv } from '../src/sinks/csv.js';
import { FileDestination } from '../src/sinks/file.js';
import { TextSink } from '../src/sinks/text-sink.js';

const { models, window, interval, hour, out } = JSON.parse(process.argv[2]);
const milliseconds = [];
const peakBytesByHour = [];
let batches = 0;

function onBatch({ processingTime }) {
  const elapsed = batches++ * interval;
  if (elapsed >= window) milliseconds.push(processingTime);
  if (batches % 16 !== 1) return;
  const at = Math.floor(elapsed / hour);
  peakBytesByHour[at] = Math.max(peakBytesByHour[at] ?? 0, process.memoryUsage.rss());
}

const job = new Job({
  models,
  windows: [window * 1000],
  interval: interval * 1000,
  sources: [recordingSource(await openInput('-'), 0)],
  sink: new TextSink(csv(), new FileDestination(out)),
  isWatched: false,
  notice: console.error,
  onBatch,
});
await job.run();
console.log(JSON.stringify({ milliseconds, peakBytesByHour, batches, counts: job.counts }));
