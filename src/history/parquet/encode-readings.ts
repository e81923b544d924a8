// The library takes a value at a time, which is too slow for readings. So it writes only their headers and footers.
import { ByteWriter } from 'hyparquet-writer';
import { deltaBinaryPack } from 'hyparquet-writer/src/delta.js';
import { writeMetadata } from 'hyparquet-writer/src/metadata.js';
import { UNAVAILABLE } from '../../readings/marks.js';
import type { PlugName } from '../../readings/plug-registry.js';
import { type Rows, viewRows } from '../../readings/rows.js';
import { COLUMNS, NAME_COLUMNS } from '../tables.js';
import { appendChunk, bytesOf, type EncodedColumn, type Footer, indexRun } from './column-chunk.js';
import { GROUP_ROWS, schemaOf } from './encode.js';

const MAGIC = Buffer.from('PAR1');

/** One day's readings, in order of their times in whole milliseconds, as a Parquet file. Keys index `plugs`. */
export function encodeReadings(rows: Rows, plugs: readonly PlugName[]): Uint8Array {
  const file = new ByteWriter(4096 + 3 * rows.keys.length);
  file.appendBytes(MAGIC);
  const groups: Footer['row_groups'] = [];
  const names = Object.keys(COLUMNS.readings);
  for (let from = 0; from < rows.keys.length; from += GROUP_ROWS) {
    const { times, keys, values } = viewRows(rows, from, from + GROUP_ROWS);
    const columns = [timeColumn(times), ...nameColumns(keys, plugs), wattsColumn(values)].map((column, i) => ({
      file_offset: BigInt(file.offset),
      meta_data: appendChunk(file, names[i], keys.length, column),
    }));
    const size = columns.reduce((sum, { meta_data }) => sum + meta_data.total_uncompressed_size, 0n);
    groups.push({ columns, num_rows: BigInt(keys.length), total_byte_size: size });
  }
  writeMetadata(file, {
    version: 2,
    created_by: 'plugwatch',
    schema: schemaOf('readings'),
    num_rows: BigInt(rows.keys.length),
    row_groups: groups,
    metadata_length: 0,
  });
  file.appendBytes(MAGIC);
  return file.getBytes();
}

/** Within a day, times less the first fit 32 bits and have the same differences. Only the first value is put back. */
function timeColumn(times: Float64Array): EncodedColumn {
  const [first, last] = [times[0], times[times.length - 1]];
  const packed = new ByteWriter();
  deltaBinaryPack(packed, offsetsOf(times), 'INT32');
  const bytes = packed.getBytes();
  // It follows three varints: a block's size, its miniblocks, and the count.
  let firstAt = 0;
  for (let varints = 0; varints < 3; firstAt++) if (bytes[firstAt] < 0x80) varints++;
  const data = new ByteWriter(bytes.length + 16);
  data.appendBytes(bytes.subarray(0, firstAt));
  data.appendZigZag(BigInt(first));
  data.appendBytes(bytes.subarray(firstAt + 1));
  const [least, most] = [BigInt(first), BigInt(last)];
  return { type: 'INT64', encoding: 'DELTA_BINARY_PACKED', data: data.getBytes(), least, most };
}

function offsetsOf(times: Float64Array): Int32Array {
  const offsets = new Int32Array(times.length);
  for (let i = 0; i < times.length; i++) offsets[i] = times[i] - times[0];
  return offsets;
}

function nameColumns(keys: Int32Array, plugs: readonly PlugName[]): EncodedColumn[] {
  const present = distinctKeys(keys, plugs.length);
  return NAME_COLUMNS.map((column) => {
    const words = new Map<string, number>();
    const indexOfKey = new Uint16Array(plugs.length);
    for (const key of present) {
      const word = plugs[key][column];
      if (!words.has(word)) words.set(word, words.size);
      indexOfKey[key] = words.get(word) ?? 0;
    }
    const texts = [...words.keys()].map((word) => Buffer.from(word));
    const dictionary = new ByteWriter();
    for (const text of texts) {
      dictionary.appendUint32(text.length);
      dictionary.appendBytes(text);
    }
    return {
      type: 'BYTE_ARRAY',
      encoding: 'RLE_DICTIONARY',
      dictionary: { size: words.size, data: dictionary.getBytes() },
      data: indexRun(lookUp(indexOfKey, keys), words.size),
      least: texts.reduce((a, b) => (a.compare(b) <= 0 ? a : b)).toString(),
      most: texts.reduce((a, b) => (a.compare(b) >= 0 ? a : b)).toString(),
    };
  });
}

function distinctKeys(keys: Int32Array, plugs: number): number[] {
  const isSeen = new Uint8Array(plugs);
  const distinct: number[] = [];
  for (let i = 0; i < keys.length; i++) {
    if (isSeen[keys[i]] === 0) distinct.push(keys[i]);
    isSeen[keys[i]] = 1;
  }
  return distinct;
}

function lookUp(table: Uint16Array, keys: Int32Array): Uint16Array {
  const found = new Uint16Array(keys.length);
  for (let i = 0; i < keys.length; i++) found[i] = table[keys[i]];
  return found;
}

/** A dictionary of loads would cost as much to build as it saves gzip. */
function wattsColumn(values: Int32Array): EncodedColumn {
  const loads = values.includes(UNAVAILABLE) ? values.filter((value) => value !== UNAVAILABLE) : values;
  const count = values.length - loads.length;
  const nulls = count > 0 ? { count, bits: loadBits(values) } : undefined;
  return { type: 'DOUBLE', encoding: 'PLAIN', data: asWatts(loads), nulls, ...boundsOf(loads) };
}

function loadBits(values: Int32Array): Uint8Array {
  const bits = new Uint8Array(Math.ceil(values.length / 8));
  for (let i = 0; i < values.length; i++) if (values[i] !== UNAVAILABLE) bits[i >> 3] |= 1 << (i & 7);
  return bits;
}

function boundsOf(loads: Int32Array): Pick<EncodedColumn, 'least' | 'most'> {
  if (loads.length === 0) return {};
  let least = loads[0];
  let most = least;
  for (let i = 1; i < loads.length; i++) {
    least = Math.min(least, loads[i]);
    most = Math.max(most, loads[i]);
  }
  // Parquet asks for a lower bound of zero to be negative.
  return { least: least === 0 ? -0 : least / 1000, most: most / 1000 };
}

function asWatts(loads: Int32Array): Uint8Array {
  const watts = new Float64Array(loads.length);
  for (let i = 0; i < loads.length; i++) watts[i] = loads[i] / 1000;
  return bytesOf(watts);
}
