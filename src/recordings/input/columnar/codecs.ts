import { createRequire } from 'node:module';

export { decompress as unzstd } from 'fzstd';

const lz4: {
  decompressBound(frame: Uint8Array): number;
  decompressBlock(from: Uint8Array, to: Uint8Array, at: number, length: number, toAt: number): number;
} = createRequire(import.meta.url)('lz4js');

/** Bits of an LZ4 frame's flags, and of a block's length. */
const [HAS_SIZE, HAS_BLOCK_CHECKSUMS, IS_STORED] = [0x08, 0x10, 2 ** 31];

/** lz4js looks for a block's checksum before the block, and so garbles the frames that Polars writes. */
export function unLz4Frame(frame: Uint8Array): Uint8Array {
  const view = new DataView(frame.buffer, frame.byteOffset, frame.length);
  const bytes = new Uint8Array(lz4.decompressBound(frame));
  const flags = frame[4];
  let filled = 0;
  for (let at = flags & HAS_SIZE ? 15 : 7; view.getUint32(at, true) !== 0; ) {
    const header = view.getUint32(at, true);
    const length = header % IS_STORED;
    at += 4;
    if (header >= IS_STORED) bytes.set(frame.subarray(at, at + length), filled);
    filled = header >= IS_STORED ? filled + length : lz4.decompressBlock(frame, bytes, at, length, filled);
    at += length + (flags & HAS_BLOCK_CHECKSUMS ? 4 : 0);
  }
  return bytes.subarray(0, filled);
}

export function unLz4Block(block: Uint8Array, size: number): Uint8Array {
  const bytes = new Uint8Array(size);
  return bytes.subarray(0, lz4.decompressBlock(block, bytes, 0, block.length, 0));
}

/** Parquet's older LZ4 is blocks that each follow their two sizes, as Hadoop writes them, or else one bare block. */
export function unLz4Hadoop(page: Uint8Array, size: number): Uint8Array {
  const view = new DataView(page.buffer, page.byteOffset, page.length);
  const bytes = new Uint8Array(size);
  let [at, filled] = [0, 0];
  while (
    at + 8 <= page.length &&
    at + 8 + view.getUint32(at + 4) <= page.length &&
    filled + view.getUint32(at) <= size
  ) {
    filled = lz4.decompressBlock(page, bytes, at + 8, view.getUint32(at + 4), filled);
    at += 8 + view.getUint32(at + 4);
  }
  return at === page.length && filled === size ? bytes : unLz4Block(page, size);
}
