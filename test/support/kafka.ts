// A real Kafka broker on free loopback ports, and a plain client's view of it.
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { startBroker } from '../../scripts/kafka/broker.js';
import { freePorts } from '../../scripts/kafka/free-ports.js';
import { createKafka, DefaultPartitioner } from '../../src/kafka/library.js';

async function using(client, work) {
  await client.connect();
  try {
    return await work(client);
  } finally {
    await client.disconnect();
  }
}

/** Call it in `beforeAll`, and `stop` in `afterAll`. `secure` names the security protocol of a second port. */
export async function startKafka({ secure, settings } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'plugwatch-kafka-'));
  const [port, controllerPort, securePort] = await freePorts(3);
  const options = { folder, port, controllerPort, listeners: secure ? { [secure]: securePort } : {}, settings };
  let broker = await startBroker(options);
  const client = createKafka({
    brokers: [`127.0.0.1:${port}`],
    retry: { retries: 30, initialRetryTime: 50, maxRetryTime: 500 },
  });
  const admin = (work) => using(client.admin(), work);
  const producer = (work, config) => using(client.producer({ createPartitioner: DefaultPartitioner, ...config }), work);

  async function kill(signal = 'SIGKILL') {
    if (broker.exitCode === null && broker.signalCode === null && broker.kill(signal)) await once(broker, 'exit');
  }

  /** All committed messages so far, by partition and offset, as `{ partition, offset, key, value, headers }`. */
  async function read(topic) {
    const offsets = await admin((one) => one.fetchTopicOffsets(topic));
    const left = new Map(
      offsets.filter(({ low, high }) => low !== high).map((one) => [one.partition, Number(one.high)]),
    );
    const messages = [];
    const consumer = client.consumer({ groupId: `test-${Math.random()}`, maxWaitTimeInMs: 50 });
    // This event also comes for a batch that holds only the markers of transactions.
    consumer.on(consumer.events.END_BATCH_PROCESS, ({ payload: { partition, lastOffset } }) => {
      if (Number(lastOffset) + 1 >= left.get(partition)) left.delete(partition);
    });
    await using(consumer, async () => {
      await consumer.subscribe({ topic, fromBeginning: true });
      await consumer.run({
        autoCommit: false,
        eachMessage: async ({ partition, message: { offset, key, value, headers } }) => {
          messages.push({ partition, offset: Number(offset), key: key?.toString(), value: value?.toString(), headers });
        },
      });
      for (const deadline = Date.now() + 20_000; left.size > 0; await sleep(20)) {
        if (Date.now() > deadline) throw new Error(`${topic} was not read to its end; is a transaction open?`);
      }
    });
    return messages.sort((a, b) => a.partition - b.partition || a.offset - b.offset);
  }

  return {
    port,
    securePort,
    client,
    admin,
    producer,
    read,
    kill,
    url: (topic) => `kafka://127.0.0.1:${port}/${topic}`,
    /** Makes a topic, and gives its URL. */
    async createTopic(topic, numPartitions = 1) {
      await admin(async (one) => {
        await one.createTopics({ topics: [{ topic, numPartitions }], waitForLeaders: false });
        for (let tries = 0; !(await one.fetchTopicOffsets(topic).catch(() => tries++ > 50)); ) await sleep(50);
      });
      return this.url(topic);
    },
    /** Kills it, unless it is down, and starts it on the same data and ports. */
    async restart(signal) {
      await kill(signal);
      broker = await startBroker(options);
    },
    async stop() {
      await kill();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
