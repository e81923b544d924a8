import { crc32, deflateRawSync } from 'node:zlib';

/** Little-endian numbers, each given as its size in bytes and its value. */
const record = (...fields) =>
  Buffer.concat(fields.map(([size, value]) => Buffer.from(BigUint64Array.of(BigInt(value)).buffer, 0, size)));

/** A zip archive of the files, by their paths. */
export function zipOf(files, { method = 8, flags = 0, isZip64 = false } = {}) {
  const [locals, entries] = [[], []];
  let offset = 0;
  for (const [path, content] of Object.entries(files)) {
    const [name, bytes] = [Buffer.from(path), Buffer.from(content)];
    const packed = method === 8 ? deflateRawSync(bytes) : bytes;
    const small = (value) => [4, isZip64 ? 0xffffffff : value];
    const extra = isZip64
      ? record([2, 1], [2, 24], [8, bytes.length], [8, packed.length], [8, offset])
      : Buffer.alloc(0);
    const shared = record(
      [2, 45],
      [2, flags],
      [2, method],
      [4, 0],
      [4, crc32(bytes)],
      small(packed.length),
      small(bytes.length),
      [2, name.length],
      [2, extra.length],
    );
    locals.push(Buffer.concat([record([4, 0x04034b50]), shared, name, extra, packed]));
    entries.push(
      Buffer.concat([record([4, 0x02014b50], [2, 45]), shared, record([6, 0], [4, 0], small(offset)), name, extra]),
    );
    offset += locals.at(-1).length;
  }
  const directory = Buffer.concat(entries);
  const count = entries.length;
  const end64 = record(
    [4, 0x06064b50],
    [8, 44],
    [2, 45],
    [2, 45],
    [8, 0],
    [8, count],
    [8, count],
    [8, directory.length],
    [8, offset],
  );
  const locator = record([4, 0x07064b50], [4, 0], [8, offset + directory.length], [4, 1]);
  const end = record(
    [4, 0x06054b50],
    [4, 0],
    [2, count],
    [2, count],
    [4, directory.length],
    [4, isZip64 ? 0xffffffff : offset],
    [2, 0],
  );
  return Buffer.concat([...locals, directory, ...(isZip64 ? [end64, locator] : []), end]);
}
