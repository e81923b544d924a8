// Run by batches.js: the job on stdin, printing the time of each batch once the window is full.

import { createJob } from 'plugwatch/job';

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

const settings = { from: '-', model: models, window: `${window}s`, interval: `${interval}s`, out };
const job = await createJob({ ...settings, notice: console.error });
await job.onBatch(onBatch).run();
console.log(JSON.stringify({ milliseconds, peakBytesByHour, batches, counts: job.counts }));
