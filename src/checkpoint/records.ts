import { deserialize, serialize } from 'node:v8';
import { crc32 } from 'node:zlib';
import type { Segment } from '../dstream/recovery/store.js';
import { decodeSegment, encodeSegment } from './segments.js';

/**
 * A stored value: a CRC-32 of its key and the rest, its kind, then the payload. LevelDB does not verify what it
 * reads. Eight bytes keep Arrow's buffers aligned.
 */
const HEADER_BYTES = 8;
const PLAIN = 1;
const SEGMENT = 2;

export const encodePlainRecord = (key: string, value: unknown): Buffer => wrap(key, PLAIN, serialize(value));
export const encodeSegmentRecord = (key: string, segment: Segment): Buffer =>
  wrap(key, SEGMENT, encodeSegment(segment));
export const checksumOf = (record: Buffer): number => record.readUInt32LE(0);

export function decodeRecord(key: string, record: Buffer): unknown {
  if (record.length < HEADER_BYTES || checksumOf(record) !== crc32(record.subarray(4), crc32(key))) {
    throw new Error('an entry fails its checksum');
  }
  const payload = record.subarray(HEADER_BYTES);
  return record.readUInt32LE(4) === SEGMENT ? decodeSegment(payload) : deserialize(payload);
}

function wrap(key: string, kind: number, payload: Uint8Array): Buffer {
  const record = Buffer.allocUnsafe(HEADER_BYTES + payload.length);
  record.writeUInt32LE(kind, 4);
  record.set(payload, HEADER_BYTES);
  record.writeUInt32LE(crc32(record.subarray(4), crc32(key)), 0);
  return record;
}
