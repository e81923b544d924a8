// A broker that wakes from a freeze answers for a moment as if it still led. Real ones do so too briefly to be met at
// will, so these are scripted: broker 1 is the one, and broker 2 has taken its place.
import { afterEach, expect, test, vi } from 'vitest';
import { KafkaClient } from '../../src/kafka/client.js';
import { CommitReader } from '../../src/kafka/group-commits.js';
import { errorOf } from '../../src/kafka/library.js';
import { TopicReader } from '../../src/kafka/reader.js';
import { TopicWriter } from '../../src/kafka/writer.js';

const [OUT_OF_RANGE, OUT_OF_ORDER] = [1, 45];
const BROKERS = [1, 2, 3].map((nodeId) => ({ nodeId, host: 'broker', port: nodeId }));
const script = vi.hoisted(() => ({ answer: undefined }));

vi.mock('../../src/kafka/connection.js', () => ({
  addressOf: ({ host, port }) => `${host}:${port}`,
  BrokerConnection: class {
    constructor({ port }) {
      this.ask = async (name, fields) => script.answer(port, name, fields);
    }
    close() {}
  },
}));

afterEach(() => {
  vi.restoreAllMocks();
});

/** Its first request goes to broker 1. Each of `answers` is told whether that is the one asked. */
function clientOf(answers) {
  script.answer = (asked, name, fields) => {
    const leader = asked === 1 ? 1 : 2;
    const partitionMetadata = [{ partitionId: 0, leader, replicas: [1, 2, 3] }];
    if (name === 'Metadata') return { brokers: BROKERS, topicMetadata: [{ topicErrorCode: 0, partitionMetadata }] };
    if (name === 'GroupCoordinator') return { coordinator: BROKERS[leader - 1] };
    if (name === 'InitProducerId') return { producerId: '7', producerEpoch: 0 };
    return answers[name](asked === 1, fields);
  };
  return new KafkaClient({ name: 'kafka://broker:1/t', brokers: ['broker:1'], topic: 't' });
}

const produced = (errorCode) => ({ topics: [{ partitions: [{ partition: 0, errorCode, baseOffset: '0' }] }] });

test('a batch that it finds out of order goes to the true leader, under the same number', async () => {
  const sent = [];
  const client = clientOf({
    Produce(isFormer, { partitions: [{ firstSequence, messages }] }) {
      sent.push([isFormer, firstSequence, messages.length]);
      return produced(isFormer ? OUT_OF_ORDER : 0);
    },
  });
  await new TopicWriter(client, 't').write([{ partition: 0, value: 'a' }]);
  expect(sent).toEqual([
    [true, 0, 1],
    [false, 0, 1],
  ]);
});

test('messages that every broker lacks are a loss, which is named', async () => {
  let now = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => now);
  const client = clientOf({
    Produce() {
      now += 3000;
      return produced(OUT_OF_ORDER);
    },
  });
  await client.requireTopic('make it');
  await expect(new TopicWriter(client, 't').write([{ partition: 0, value: 'a' }])).rejects.toThrow(
    /has lost messages that it had confirmed; turn unclean/,
  );
});

test('an offset beyond its log is no sign of a topic that was made anew', async () => {
  const client = clientOf({
    Fetch(isFormer) {
      if (isFormer) throw errorOf(OUT_OF_RANGE);
      return { partitions: [{ partition: 0, end: 90, stableEnd: 90, aborted: [], batches: Buffer.alloc(0) }] };
    },
    ListOffsets: () => ({ responses: [{ partitions: [{ partition: 0, offset: '0' }] }] }),
  });
  expect(await new TopicReader(client, 't').fetch(new Map([[0, 90]]), 0)).toMatchObject([{ next: 90, end: 90 }]);
});

test('its old commit is not taken for the last', async () => {
  vi.spyOn(Math, 'random').mockReturnValueOnce(0);
  const client = clientOf({
    OffsetFetch: (isFormer) => ({
      responses: [{ partitions: [{ partition: 0, offset: isFormer ? '10' : '20', metadata: null }] }],
    }),
  });
  const commits = await new CommitReader(client, { group: 'g', topic: 't', partitions: [0] }).read('settled');
  expect(commits).toMatchObject([{ offset: 20 }]);
});
