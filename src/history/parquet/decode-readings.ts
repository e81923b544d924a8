// Readings straight into columns, from the forms that any release of plugwatch writes. Others are left to the library.
import { gunzipSync } from 'node:zlib';
import type { ColumnMetaData, FileMetaData, RowGroup } from 'hyparquet';
import { Encodings, PageTypes } from 'hyparquet/src/constants.js';
import { deserializeTCompactProtocol } from 'hyparquet/src/thrift.js';
import { UNAVAILABLE } from '../../readings/marks.js';
import { PackedNumbers } from './packed-numbers.js';

const SCHEMA = 'time TIMESTAMP_MILLIS,house UTF8,household UTF8,plug UTF8,watts DOUBLE';

export interface NameColumn {
  readonly words: readonly string[];
  readonly indexes: Int32Array;
}

/** A row group. `names` are the house, the household and the plug. */
export interface ReadingColumns {
  readonly times: Float64Array;
  readonly names: readonly NameColumn[];
  readonly values: Int32Array;
}

/** A column's one page, unpacked. */
interface Page {
  readonly encoding: string;
  readonly dictionary: Buffer | undefined;
  readonly nulls: number;
  readonly levels: Uint8Array;
  readonly data: Buffer;
}

export const milliwattsOf = (watts: unknown): number =>
  watts === null ? UNAVAILABLE : Math.round(Number(watts) * 1000);

/** @param read gives the file's bytes between two offsets. */
export async function decodeReadings(
  { schema }: FileMetaData,
  group: RowGroup,
  read: (from: number, to: number) => ArrayBuffer | Promise<ArrayBuffer>,
): Promise<ReadingColumns | undefined> {
  const leaves = schema.slice(1).map(({ name, converted_type, type }) => `${name} ${converted_type ?? type}`);
  const chunks = group.columns.flatMap(({ meta_data }) => (meta_data?.codec === 'GZIP' ? meta_data : []));
  if (leaves.join() !== SCHEMA || chunks.length !== leaves.length) return undefined;
  const rows = Number(group.num_rows);
  const start = Math.min(...chunks.map(startOf));
  const bytes = await read(start, Math.max(...chunks.map((one) => startOf(one) + Number(one.total_compressed_size))));
  const pages = chunks.flatMap((chunk) => pageOf(new DataView(bytes, startOf(chunk) - start), rows) ?? []);
  if (pages.length !== chunks.length || pages.slice(0, -1).some(({ nulls }) => nulls > 0)) return undefined;
  const [time, house, household, plug, watts] = pages;
  const times = time.encoding === 'DELTA_BINARY_PACKED' ? new PackedNumbers(time.data).deltas(rows) : undefined;
  const names = [house, household, plug].flatMap((page) => namesOf(page, rows) ?? []);
  const values = valuesOf(watts, rows);
  return times && values && names.length === 3 ? { times, names, values } : undefined;
}

const startOf = (chunk: ColumnMetaData): number => Number(chunk.dictionary_page_offset || chunk.data_page_offset);

/** The fields are numbered as in `PageHeader` and `DataPageHeaderV2` of parquet.thrift. */
function pageOf(view: DataView, rows: number): Page | undefined {
  const reader = { view, offset: 0 };
  const take = (length: number): Uint8Array => {
    reader.offset += length;
    return new Uint8Array(view.buffer, view.byteOffset + reader.offset - length, length);
  };
  const unpack = (packed: number, size: number): Buffer =>
    gunzipSync(take(packed), { chunkSize: size + 64, maxOutputLength: size || 1 });
  let header = deserializeTCompactProtocol(reader);
  const dictionary =
    PageTypes[header.field_1] === 'DICTIONARY_PAGE' ? unpack(header.field_3, header.field_2) : undefined;
  if (dictionary) header = deserializeTCompactProtocol(reader);
  const {
    field_1: count,
    field_2: nulls,
    field_4: encoding,
    field_5: levelBytes,
    field_7: isPacked,
  } = header.field_8 ?? {};
  if (count !== rows || isPacked === false) return undefined;
  const levels = take(levelBytes);
  const data = unpack(header.field_3 - levelBytes, header.field_2 - levelBytes);
  return { encoding: Encodings[encoding], dictionary, nulls, levels, data };
}

function namesOf({ encoding, dictionary, data }: Page, rows: number): NameColumn | undefined {
  if (encoding !== 'RLE_DICTIONARY' || !dictionary) return undefined;
  const words: string[] = [];
  for (let at = 0; at < dictionary.length; ) {
    const end = at + 4 + dictionary.readUInt32LE(at);
    words.push(dictionary.toString('utf8', at + 4, end));
    at = end;
  }
  const indexes = new PackedNumbers(data).runs(rows);
  return indexes && { words, indexes };
}

function valuesOf(page: Page, rows: number): Int32Array | undefined {
  const loads = loadsOf(page, rows - page.nulls);
  if (!loads || page.nulls === 0) return loads;
  let next = 0;
  return new PackedNumbers(page.levels).runs(rows, 1)?.map((hasLoad) => (hasLoad ? loads[next++] : UNAVAILABLE));
}

function loadsOf({ encoding, dictionary, data }: Page, count: number): Int32Array | undefined {
  if (encoding === 'PLAIN') return data.length === 8 * count ? fromWatts(data) : undefined;
  if (encoding !== 'RLE_DICTIONARY' || !dictionary) return undefined;
  const distinct = fromWatts(dictionary);
  const loads = new PackedNumbers(data).runs(count);
  if (loads) for (let i = 0; i < count; i++) loads[i] = distinct[loads[i]];
  return loads;
}

function fromWatts(doubles: Buffer): Int32Array {
  const view = new DataView(doubles.buffer, doubles.byteOffset, doubles.length);
  const loads = new Int32Array(doubles.length >> 3);
  for (let i = 0; i < loads.length; i++) loads[i] = Math.round(view.getFloat64(8 * i, true) * 1000);
  return loads;
}
