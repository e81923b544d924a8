// An outlier model of one's own: each minute, the plugs whose mean load over five minutes is more than twice their
// house's. It reads DEBS rows from stdin.
//
//     node dist/plugwatch.js generate --duration 10m --houses 2 | node examples/outlier-model.js
import { createInterface } from 'node:readline';
import { StreamingContext } from 'plugwatch';

async function* loadReadings(input) {
  for await (const line of createInterface({ input })) {
    const [, seconds, watts, property, plug, household, house] = line.split(',').map(Number);
    // Whole milliwatts can be added and taken out for ever without drift.
    const milliwatts = Math.round(watts * 1000);
    if (property === 1 && milliwatts > 0) yield { time: seconds * 1000, milliwatts, house, household, plug };
  }
}

const context = new StreamingContext({ batchInterval: '1m', clock: 'event' });
const readings = context.iterableStream(loadReadings(process.stdin), { eventTime: ({ time }) => time });

const meanWattsBy = (keyOf) =>
  readings
    .map((reading) => [keyOf(reading), { sum: reading.milliwatts, count: 1 }])
    .reduceByKeyAndWindow((a, b) => ({ sum: a.sum + b.sum, count: a.count + b.count }), {
      window: '5m',
      inverse: (a, b) => ({ sum: a.sum - b.sum, count: a.count - b.count }),
    })
    .mapValues(({ sum, count }) => sum / count / 1000);

console.log('window_end,house,household,plug,watts,house_watts');
meanWattsBy(({ house, household, plug }) => [house, household, plug])
  .map(([id, watts]) => [id[0], { id, watts }])
  .join(meanWattsBy(({ house }) => house))
  .map(([, [plug, houseWatts]]) => ({ ...plug, houseWatts }))
  .filter(({ watts, houseWatts }) => watts > 2 * houseWatts)
  .foreachRDD((outliers, time) => {
    for (const { id, watts, houseWatts } of outliers.sortBy(({ id }) => id).collect()) {
      console.log([time / 1000, ...id, watts.toFixed(1), houseWatts.toFixed(1)].join(','));
    }
  });

context.start();
await context.awaitTermination();
