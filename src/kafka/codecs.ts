import { createRequire } from 'node:module';
import { gunzipSync } from 'node:zlib';
import { decompress as unzstd } from 'fzstd';

const require = createRequire(import.meta.url);
const snappy: { uncompress(bytes: Buffer): Buffer } = require('snappyjs');
const lz4: { decompress(bytes: Buffer): Uint8Array } = require('lz4js');

/** Java's producer writes this, two version numbers, and then blocks that each follow their length. */
const SNAPPY_STREAM = Buffer.from('\x82SNAPPY\0', 'latin1');

const asBuffer = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

function unsnappy(bytes: Buffer): Buffer {
  if (!bytes.subarray(0, SNAPPY_STREAM.length).equals(SNAPPY_STREAM)) return snappy.uncompress(bytes);
  const blocks: Buffer[] = [];
  for (let at = SNAPPY_STREAM.length + 8, end = 0; at < bytes.length; at = end) {
    end = at + 4 + bytes.readUInt32BE(at);
    blocks.push(snappy.uncompress(bytes.subarray(at + 4, end)));
  }
  return Buffer.concat(blocks);
}

/** By the number of the codec in a batch's attributes: none, gzip, snappy, lz4 and zstd. */
export const DECOMPRESSORS: readonly ((bytes: Buffer) => Buffer)[] = [
  (bytes) => bytes,
  gunzipSync,
  unsnappy,
  (bytes) => Buffer.from(lz4.decompress(bytes)),
  (bytes) => asBuffer(unzstd(bytes)),
];
