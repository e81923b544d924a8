import { pipeline } from 'node:stream';
import { crc32, createInflateRaw } from 'node:zlib';
import { listed } from '../../../formats/entities.js';
import { InputError, printable } from '../../../readings/errors.js';
import { workbookRefusal } from '../decoding.js';
import { unpacked } from '../gunzip.js';
import { type Input, streamInput } from '../input.js';
import { type RandomAccess, randomAccess } from '../random-access.js';
import { damagedZip, readDirectory, type ZipEntry } from './directory.js';

const [STORED, DEFLATED] = [0, 8];
const LOCAL_HEADER_BYTES = 30;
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
  const all = await readDirectory(name, bytes);
  if (all.some(({ path }) => path === '[Content_Types].xml' || path === 'mimetype')) throw workbookRefusal(name);
  const entries = all.filter(({ path }) => !LITTER.test(path)).sort((a, b) => (sortKey(a) < sortKey(b) ? -1 : 1));
  const papers = entries.filter(({ path }) => PAPERS.test(path)).map(({ path }) => path);
  const members = entries.filter(({ path }) => !PAPERS.test(path)).map((entry) => memberOf(name, bytes, entry));
  if (members.length === 0) {
    const only = papers.length > 0 ? `, only ${listed(papers)}` : '';
    throw new InputError(`${name} holds no file of readings${only}; give CSV, NDJSON, Parquet or Arrow`);
  }
  return { members, notes: papers.length > 0 ? [`${name}: passed over: ${listed(papers)}`] : [] };
}

/** Numbers count by value, so that `day2` comes before `day10` on every machine. */
const sortKey = ({ path }: ZipEntry): string => path.replace(/\d+/g, (digits) => digits.padStart(20, '0'));

function memberOf(archive: string, bytes: RandomAccess, entry: ZipEntry): Input {
  const name = `${archive}/${printable(entry.path)}`;
  if (entry.isEncrypted) throw new InputError(`${name} is encrypted; unpack the archive with its password`);
  if (entry.method !== STORED && entry.method !== DEFLATED)
    throw new InputError(`${name} is packed by a method other than deflate; unpack the archive first`);

  async function* packed(): AsyncGenerator<Buffer> {
    const header = await bytes.read(entry.offset, LOCAL_HEADER_BYTES);
    if (header.length < LOCAL_HEADER_BYTES || header.toString('latin1', 0, 4) !== 'PK\x03\x04')
      throw damagedZip(archive);
    const start = entry.offset + LOCAL_HEADER_BYTES + header.readUInt16LE(26) + header.readUInt16LE(28);
    if (start + entry.packedSize > bytes.size) throw damagedZip(archive);
    for (let at = 0; at < entry.packedSize; at += READ_BYTES)
      yield await bytes.read(start + at, Math.min(READ_BYTES, entry.packedSize - at));
  }

  async function* checked(): AsyncGenerator<Buffer> {
    const isStored = entry.method === STORED || entry.packedSize === 0;
    let [size, checksum] = [0, 0];
    try {
      for await (const data of isStored
        ? packed()
        : pipeline(packed(), createInflateRaw({ chunkSize: 1 << 18 }), () => {})) {
        size += data.length;
        checksum = crc32(data, checksum);
        if (size > entry.size || (size === entry.size && checksum !== entry.checksum)) throw damagedZip(archive);
        yield data;
      }
    } catch (error) {
      throw (error as NodeJS.ErrnoException).code?.startsWith('Z_') ? damagedZip(archive) : error;
    }
    if (size < entry.size) throw damagedZip(archive);
  }
  return streamInput(name, () => unpacked(name, checked()));
}
