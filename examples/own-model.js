// A model of one's own, beside three built-in ones. It prints the last results of a recording.
// With a port, it also serves the dashboard, the API and the metrics until Ctrl-C.
//
//     node examples/own-model.js data/sample.csv [PORT]
import { createJob } from 'plugwatch/job';

/** The mean of the readings without their lowest and highest tenth. They come in rising order. */
const trimmedMean = {
  name: 'trimmed-mean',
  level(watts) {
    const cut = Math.floor(watts.length / 10);
    const kept = watts.subarray(cut, watts.length - cut);
    return kept.reduce((sum, load) => sum + load, 0) / kept.length;
  },
};

const [file = 'data/sample.csv', http = 'off'] = process.argv.slice(2);
const job = await createJob({
  from: [file],
  model: ['mean', 'median', 'p90', trimmedMean],
  window: '10m',
  interval: '10s',
  http,
});

let latest = [];
job.onResults((rows) => {
  latest = rows;
});
job.onListening((url) => console.error(`dashboard: ${url}`));
job.onEnd(() => {
  for (const { model, house, outliers, plugs, threshold } of latest) {
    console.log(`${model}: house ${house} has ${outliers} of ${plugs} plugs above ${threshold} W`);
  }
});

const stop = new AbortController();
process.once('SIGINT', () => stop.abort());
await job.run(stop.signal);
