import { textOf } from '../../../formats/text.js';
import { InputError } from '../../../readings/errors.js';
import type { RandomAccess } from '../random-access.js';

// The records and their offsets are those of PKWARE's APPNOTE, section 4.3.
const END = Buffer.from('PK\x05\x06', 'latin1');
const [ENTRY, END_64, LOCATOR_64] = [0x02014b50, 0x06064b50, 0x07064b50];
const [END_BYTES, LOCATOR_BYTES, ENTRY_BYTES] = [22, 20, 46];
const MAX_COMMENT_BYTES = 65_535;
const MAX_DIRECTORY_BYTES = 256 << 20;
/** Stands for a number that is in the entry's zip64 field. */
const IN_ZIP_64 = 0xffffffff;

export interface ZipEntry {
  readonly path: string;
  readonly method: number;
  readonly isEncrypted: boolean;
  readonly checksum: number;
  readonly size: number;
  readonly packedSize: number;
  /** Of its local header. */
  readonly offset: number;
}

export const damagedZip = (name: string): InputError =>
  new InputError(`${name} is a damaged or cut-off zip archive or workbook; fetch or pack it again`);

/** The entries of an archive's central directory. */
export async function readDirectory(name: string, bytes: RandomAccess): Promise<ZipEntry[]> {
  try {
    const { offset, length } = await findDirectory(name, bytes);
    if (length > MAX_DIRECTORY_BYTES || offset + length > bytes.size) throw damagedZip(name);
    const directory = await bytes.read(offset, length);
    const entries: ZipEntry[] = [];
    for (let at = 0; at < directory.length; ) {
      if (directory.readUInt32LE(at) !== ENTRY) throw damagedZip(name);
      const extra = at + ENTRY_BYTES + directory.readUInt16LE(at + 28);
      const comment = extra + directory.readUInt16LE(at + 30);
      entries.push(entryOf(directory.subarray(at, extra), directory.subarray(extra, comment)));
      at = comment + directory.readUInt16LE(at + 32);
    }
    return entries;
  } catch (error) {
    throw error instanceof RangeError ? damagedZip(name) : error;
  }
}

async function findDirectory(name: string, bytes: RandomAccess): Promise<{ offset: number; length: number }> {
  const tailBytes = Math.min(bytes.size, LOCATOR_BYTES + END_BYTES + MAX_COMMENT_BYTES);
  const tail = await bytes.read(bytes.size - tailBytes, tailBytes);
  const end = tail.lastIndexOf(END, -END_BYTES);
  if (end < 0) throw damagedZip(name);
  const locator = end - LOCATOR_BYTES;
  if (locator < 0 || tail.readUInt32LE(locator) !== LOCATOR_64)
    return { length: tail.readUInt32LE(end + 12), offset: tail.readUInt32LE(end + 16) };
  const end64 = await bytes.read(Number(tail.readBigUInt64LE(locator + 8)), 56);
  if (end64.readUInt32LE(0) !== END_64) throw damagedZip(name);
  return { length: Number(end64.readBigUInt64LE(40)), offset: Number(end64.readBigUInt64LE(48)) };
}

function entryOf(record: Buffer, extra: Buffer): ZipEntry {
  let field = 0;
  while (field + 4 <= extra.length && extra.readUInt16LE(field) !== 1) field += 4 + extra.readUInt16LE(field + 2);
  let next = field + 4;
  const [size, packedSize, offset] = [24, 20, 42].map((at) => {
    if (record.readUInt32LE(at) !== IN_ZIP_64) return record.readUInt32LE(at);
    next += 8;
    return Number(extra.readBigUInt64LE(next - 8));
  });
  return {
    path: textOf(record.subarray(ENTRY_BYTES)).replaceAll('\\', '/'),
    method: record.readUInt16LE(10),
    isEncrypted: (record.readUInt16LE(8) & 1) === 1,
    checksum: record.readUInt32LE(16),
    size,
    packedSize,
    offset,
  };
}
