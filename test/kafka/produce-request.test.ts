import { createRequire } from 'node:module';
import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { crc32c } from '../../src/kafka/crc32c.js';
import { encodeProduce } from '../../src/kafka/produce-request.js';

const libraryRequest = createRequire(import.meta.url)('kafkajs/src/protocol/requests/produce/v3/request');
const text = fc.string({ unit: 'grapheme', maxLength: 80 });
const message = fc.record(
  { key: text, value: fc.oneof(text, fc.uint8Array({ maxLength: 9000, size: 'max' }).map(Buffer.from)), header: text },
  { requiredKeys: ['value'] },
);
const partition = fc.record({
  partition: fc.nat(1000),
  firstSequence: fc.nat(),
  messages: fc.oneof(
    fc.array(message, { minLength: 1, maxLength: 4 }),
    message.map((one) => Array(70).fill(one)),
  ),
});
const producer = fc.record(
  {
    producerId: fc.bigInt(0n, 2n ** 62n).map(String),
    producerEpoch: fc.nat(32_767),
    transactionalId: fc.constant('é'),
  },
  { requiredKeys: ['producerId', 'producerEpoch'] },
);

afterEach(() => vi.restoreAllMocks());

test('the checksum has its published check value', () => {
  expect(crc32c(Buffer.from('123456789'))).toBe(0xe3069283);
});

test("a request has the bytes of kafkajs's", async () => {
  vi.spyOn(Date, 'now').mockReturnValue(1_700_000_000_123);
  const isSame = async (producer, partitions) => {
    const theirs = partitions.map(({ messages, ...rest }) => ({
      ...rest,
      messages: messages.map(({ header, ...one }) => ({
        ...one,
        headers: header === undefined ? {} : { plugwatch: header },
      })),
    }));
    const topicData = [{ topic: 'readings', partitions: theirs }];
    const expected = await libraryRequest({ ...producer, acks: -1, timeout: 15, topicData }).encode();
    const { buffer } = encodeProduce({ producer, timeout: 15, topic: 'readings', partitions });
    expect(buffer.equals(expected.buffer)).toBe(true);
  };
  await fc.assert(fc.asyncProperty(producer, fc.array(partition, { minLength: 1, maxLength: 3 }), isSame), {
    seed: 1,
    numRuns: 60,
  });
});
