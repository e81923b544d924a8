// `npm run kafka -- [--port 9092] [--data FOLDER]` runs a broker until Ctrl-C. Its controller takes the next port.
import { once } from 'node:events';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { startBroker } from './broker.js';

let broker;
try {
  const { values } = parseArgs({
    options: { port: { type: 'string', default: '9092' }, data: { type: 'string', default: '.cache/kafka-data' } },
  });
  const port = Number(values.port);
  if (!(Number.isInteger(port) && port > 0 && port < 65_535)) throw new Error('--port must be from 1 to 65534');
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => (broker ? broker.kill() : process.exit(1)));
  console.error('starting Kafka; the first time, Maven fetches it');
  broker = await startBroker({ folder: resolve(values.data), port, controllerPort: port + 1 });
  console.error(`Kafka is at kafka://127.0.0.1:${port}, with its data in ${values.data}; press Ctrl-C to stop it`);
  await once(broker, 'exit');
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
