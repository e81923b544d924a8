// The bytes are made by kafkajs's encoders, which share nothing with our reader.
import { createRequire } from 'node:module';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { committedMessages } from '../../src/kafka/record-batches.js';

const protocol = (name) => createRequire(import.meta.url)(`kafkajs/src/protocol/${name}`);
const [{ RecordBatch }, Record, MessageSet] = ['recordBatch/v0', 'recordBatch/record/v0', 'messageSet'].map(protocol);
const FIRST_TIME = 1_700_000_000_000;

const records = fc.array(
  fc.record({
    skipped: fc.nat(300),
    timestampDelta: fc.integer({ min: -1e11, max: 1e11 }),
    key: fc.option(fc.string()),
    value: fc.option(fc.string({ size: 'large' })),
    headers: fc.dictionary(fc.constantFrom('plugwatch', 'plugwatcH', 'traceparent'), fc.string()),
  }),
);

test('messages are read from any offset of batches that compaction has thinned or emptied, and that are cut short', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.tuple(records, fc.nat(2), fc.nat(1)), { minLength: 1 }),
      fc.nat(500),
      async (batches, from) => {
        const [parts, expected] = [[], []];
        let firstOffset = 0;
        for (const [list, goneAtEnd, compression] of batches) {
          let offsetDelta = -1;
          const encoded = list.map(({ skipped, ...record }) => {
            offsetDelta += 1 + skipped;
            const { value, timestampDelta, headers } = record;
            expected.push([firstOffset + offsetDelta, FIRST_TIME + timestampDelta, value, headers.plugwatch]);
            return Record({ ...record, offsetDelta });
          });
          const lastOffsetDelta = Math.max(0, offsetDelta) + goneAtEnd;
          const batch = { records: encoded, firstOffset, lastOffsetDelta, firstTimestamp: FIRST_TIME, compression };
          parts.push((await RecordBatch(batch)).buffer);
          firstOffset += lastOffsetDelta + 1;
        }
        const bytes = Buffer.concat([...parts, parts[0].subarray(0, from % parts[0].length)]);
        const { messages, next } = committedMessages({ batches: bytes, aborted: [] }, from);
        expect(
          messages.map(({ offset, timestamp, value, header }) => [offset, timestamp, value && `${value}`, header]),
        ).toEqual(expected.filter(([offset]) => offset >= from));
        expect(next).toBe(Math.max(from, firstOffset));
      },
    ),
  ));

test.each([0, 1])('messages of format %i, from before Kafka 0.11, are read plain and compressed', (messageVersion) => {
  const entry = (offset, value, compression) => {
    const { buffer } = MessageSet({
      messageVersion,
      entries: [{ key: 'k', value, compression, timestamp: FIRST_TIME }],
    });
    buffer.writeBigInt64BE(BigInt(offset));
    return buffer;
  };
  const first = messageVersion === 0 ? 5 : 0;
  const wrapped = entry(6, gzipSync(Buffer.concat([entry(first, 'b'), entry(first + 1, 'c')])), 1);
  const { messages, next } = committedMessages(
    { batches: Buffer.concat([entry(3, 'old'), entry(4, 'a'), wrapped]), aborted: [] },
    4,
  );
  expect([messages.map(({ offset, value }) => `${offset} ${value}`), next]).toEqual([['4 a', '5 b', '6 c'], 7]);
});
