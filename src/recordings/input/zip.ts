import { pipeline, Readable } from 'node:stream';
import { crc32, createInflateRaw } from 'node:zlib';
import yauzl, { type Entry, type ZipFile } from 'yauzl';
import { listed } from '../../formats/entities.js';
import { textOf } from '../../formats/text.js';
import { InputError, printable } from '../../readings/errors.js';
import { workbookRefusal } from './decoding.js';
import { unpacked } from './gunzip.js';
import { type Input, streamInput } from './input.js';
import { type RandomAccess, randomAccess } from './random-access.js';

const [STORED, DEFLATED] = [0, 8];
const READ_BYTES = 1 << 20;

/** What systems and tools leave in a folder. */
const LITTER = /(^|\/)(__MACOSX\/|\.[^./]|_SUCCESS$|_(common_)?metadata$|Thumbs\.db$|desktop\.ini$)|\/$/i;
/** What comes with a data set and holds no readings. */
const PAPERS =
  /(^|\/|[\W_])(read_?me|licen[cs]e|copying|changelog|citation)[^/]*$|(^|\/)(labels|metadata|datapackage|manifest|notes?|\d+_doc)\.\w+$|_button_press\.dat$|\.(md|rst|pdf|docx?|rtf|html?|xml|ya?ml|png|jpe?g|gif|svg|py|ipynb|r|m|sh|bib|md5|sha\d+|xlsx?|ods)$/i;

/** The members of a zip archive that may hold readings, in the order of their names, and a note on the others. */
export async function zipMembers(archive: Input): Promise<{ members: Input[]; notes: string[] }> {
  const { name } = archive;
  const bytes = await randomAccess(archive)();
  const all = await filesOf(name, bytes).catch((error) => Promise.reject(causeOf(name, error)));
  if (all.some(({ path }) => path === '[Content_Types].xml' || path === 'mimetype')) throw workbookRefusal(name);
  const files = all.filter(({ path }) => !LITTER.test(path)).sort((a, b) => (sortKey(a) < sortKey(b) ? -1 : 1));
  const papers = files.filter(({ path }) => PAPERS.test(path)).map(({ path }) => path);
  const members = files.filter(({ path }) => !PAPERS.test(path)).map(memberOf);
  if (members.length === 0) {
    const only = papers.length > 0 ? `, only ${listed(papers)}` : '';
    throw new InputError(`${name} holds no file of readings${only}; give CSV, NDJSON, Parquet or Arrow`);
  }
  return { members, notes: papers.length > 0 ? [`${name}: passed over: ${listed(papers)}`] : [] };
}

interface PackedFile {
  readonly archive: string;
  readonly bytes: RandomAccess;
  readonly zip: ZipFile;
  readonly entry: Entry;
  readonly path: string;
}

async function* range(bytes: RandomAccess, start: number, end: number): AsyncGenerator<Buffer> {
  for (let at = start; at < end; at += READ_BYTES) yield await bytes.read(at, Math.min(READ_BYTES, end - at));
}

async function filesOf(archive: string, bytes: RandomAccess): Promise<PackedFile[]> {
  const reader = new (class extends yauzl.RandomAccessReader {
    override _readStreamForRange(start: number, end: number): Readable {
      return Readable.from(range(bytes, start, end));
    }
  })();
  // Nothing is written under these names, so any will do. Many packers use UTF-8 without saying so.
  const options = { autoClose: false, decodeStrings: false, validateEntrySizes: false };
  const zip = await yauzl.fromRandomAccessReaderPromise(reader, bytes.size, options);
  const files: PackedFile[] = [];
  for await (const entry of zip.eachEntry())
    files.push({ archive, bytes, zip, entry, path: textOf(entry.fileNameRaw).replaceAll('\\', '/') });
  return files;
}

const damaged = (archive: string): InputError =>
  new InputError(`${archive} is a damaged or cut-off zip archive or workbook; fetch or pack it again`);

/** A failure of the system stays as it is. Any other is one of the archive. */
const causeOf = (archive: string, error: Error): Error => ('syscall' in error ? error : damaged(archive));

/** Numbers count by value, so that `day2` comes before `day10` on every machine. */
const sortKey = ({ path }: PackedFile): string => path.replace(/\d+/g, (digits) => digits.padStart(20, '0'));

function memberOf({ archive, bytes, zip, entry, path }: PackedFile): Input {
  const name = `${archive}/${printable(path)}`;
  const { compressionMethod, compressedSize, uncompressedSize } = entry;
  if (entry.isEncrypted()) throw new InputError(`${name} is encrypted; unpack the archive with its password`);
  if (compressionMethod !== STORED && compressionMethod !== DEFLATED)
    throw new InputError(`${name} is packed by a method other than deflate; unpack the archive first`);
  let header: Promise<{ fileDataStart: number }> | undefined;

  async function* checked(): AsyncGenerator<Buffer> {
    let [size, checksum] = [0, 0];
    try {
      header ??= zip.readLocalFileHeaderPromise(entry, { minimal: true });
      const { fileDataStart } = await header;
      const packed = range(bytes, fileDataStart, fileDataStart + compressedSize);
      const isStored = compressionMethod === STORED || compressedSize === 0;
      const chunkSize = Math.min(Math.max(uncompressedSize, 1 << 10), 1 << 18);
      for await (const data of isStored ? packed : pipeline(packed, createInflateRaw({ chunkSize }), () => {})) {
        size += data.length;
        checksum = crc32(data, checksum);
        if (size > uncompressedSize || (size === uncompressedSize && checksum !== entry.crc32)) throw damaged(archive);
        yield data;
      }
    } catch (error) {
      throw causeOf(archive, error as Error);
    }
    if (size < uncompressedSize) throw damaged(archive);
  }
  const extent = { size: uncompressedSize, share: 0 };
  return streamInput(name, () => unpacked(name, checked(), extent), extent);
}
