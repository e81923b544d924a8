// `npm run kafka -- [--brokers 1] [--port 9092] [--data FOLDER]` runs brokers until Ctrl-C. Each takes two ports: one
// for clients, and the next for its controller.
import { once } from 'node:events';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { asCluster, fetchKafka, startBroker } from './broker.js';

const MOST_BROKERS = 9;

function wholeNumber(flag, text, most) {
  if (!/^\d+$/.test(text) || Number(text) < 1 || Number(text) > most)
    throw new Error(`${flag} must be from 1 to ${most}`);
  return Number(text);
}

let running;
try {
  const { values } = parseArgs({
    options: {
      brokers: { type: 'string', default: '1' },
      port: { type: 'string', default: '9092' },
      data: { type: 'string', default: '.cache/kafka-data' },
    },
  });
  const count = wholeNumber('--brokers', values.brokers, MOST_BROKERS);
  const first = wholeNumber('--port', values.port, 65_536 - 2 * count);
  const plans = Array.from({ length: count }, (_, i) => ({
    // A cluster's voters are fixed when its folders are made, so each size has its own.
    folder: resolve(count === 1 ? values.data : join(values.data, `broker-${i + 1}-of-${count}`)),
    port: first + 2 * i,
    controllerPort: first + 2 * i + 1,
  }));
  // Exiting kills them. Asked to stop, the last of a cluster would wait long for a quorum that has gone.
  const stop = () => (running?.length === 1 ? running[0].kill() : process.exit(running ? 0 : 1));
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, stop);
  console.error('starting Kafka; the first time, Maven fetches it');
  await fetchKafka();
  running = await Promise.all(asCluster(plans).map(startBroker));
  const addresses = plans.map(({ port }) => `127.0.0.1:${port}`);
  for (const [i, { pid }] of count > 1 ? running.entries() : []) {
    console.error(`broker ${i + 1} is process ${pid}, at ${addresses[i]}`);
  }
  console.error(`Kafka is at kafka://${addresses.join()}, with its data in ${values.data}; press Ctrl-C to stop it`);
  await Promise.all(running.map((broker) => broker.exitCode ?? broker.signalCode ?? once(broker, 'exit')));
} catch (error) {
  console.error(error.message);
  process.exit(1);
}
