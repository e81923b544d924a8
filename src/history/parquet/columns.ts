// A row group's values in Parquet's encodings, before they are packed.
import { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import { deltaBinaryPack } from 'hyparquet-writer/src/delta.js';

export interface EncodedColumn {
  readonly encoding: 'PLAIN' | 'RLE_DICTIONARY' | 'DELTA_BINARY_PACKED';
  /** Of the rows that have a value. */
  readonly data: Uint8Array;
  readonly dictionary?: { readonly size: number; readonly data: Uint8Array };
  /** A bit is set for each row that has a value. Absent if all have. */
  readonly nulls?: { readonly count: number; readonly bits: Uint8Array };
  readonly least?: bigint | number | string;
  readonly most?: bigint | number | string;
}

const bytesOf = (array: ArrayBufferView): Uint8Array =>
  new Uint8Array(array.buffer, array.byteOffset, array.byteLength);

/** The column that `encode` makes of the values that are not `none`, with the places of those that are. */
export function withNulls<Value, Values extends ArrayLike<Value>>(
  values: Values & { includes(value: Value): boolean; filter(test: (value: Value) => boolean): Values },
  none: Value,
  encode: (present: Values) => EncodedColumn,
): EncodedColumn {
  if (!values.includes(none)) return encode(values);
  const present = values.filter((value) => value !== none);
  const bits = new Uint8Array(Math.ceil(values.length / 8));
  for (let i = 0; i < values.length; i++) if (values[i] !== none) bits[i >> 3] |= 1 << (i & 7);
  return { ...encode(present), nulls: { count: values.length - present.length, bits } };
}

/** Whole milliseconds, at least one. Times that are near each other are kept as their differences. */
export function timeColumn(times: Float64Array): EncodedColumn {
  const [least, most] = boundsOf(times);
  const bounds = { least: BigInt(least), most: BigInt(most) };
  if (most - least >= 2 ** 30)
    return { encoding: 'PLAIN', data: bytesOf(BigInt64Array.from(times, BigInt)), ...bounds };
  // Times less the first have the same differences, and spare the library its BigInts.
  const packed = new ByteWriter();
  deltaBinaryPack(packed, offsetsOf(times), 'INT32');
  const bytes = packed.getBytes();
  // The first time replaces the zero that follows three varints: a block's size, its miniblocks, and the count.
  let firstAt = 0;
  for (let varints = 0; varints < 3; firstAt++) if (bytes[firstAt] < 0x80) varints++;
  const data = new ByteWriter(bytes.length + 16);
  data.appendBytes(bytes.subarray(0, firstAt));
  data.appendZigZag(BigInt(times[0]));
  data.appendBytes(bytes.subarray(firstAt + 1));
  return { encoding: 'DELTA_BINARY_PACKED', data: data.getBytes(), ...bounds };
}

function offsetsOf(times: Float64Array): Int32Array {
  const offsets = new Int32Array(times.length);
  for (let i = 0; i < times.length; i++) offsets[i] = times[i] - times[0];
  return offsets;
}

/** With no dictionary, which would cost as much to build as it saves gzip. */
export function numberColumn(numbers: Float64Array, type: 'INT32' | 'DOUBLE'): EncodedColumn {
  const data = bytesOf(type === 'INT32' ? new Int32Array(numbers) : numbers);
  if (numbers.length === 0) return { encoding: 'PLAIN', data };
  const [least, most] = boundsOf(numbers);
  // Parquet asks for bounds that take in both zeros.
  return { encoding: 'PLAIN', data, least: least || -0, most: most || 0 };
}

function boundsOf(numbers: Float64Array): [least: number, most: number] {
  let least = Infinity;
  let most = -Infinity;
  for (let i = 0; i < numbers.length; i++) {
    if (numbers[i] < least) least = numbers[i];
    if (numbers[i] > most) most = numbers[i];
  }
  return [least, most];
}

/** Row `i` has the text `texts[places[i]]`. The texts may repeat, are all in use, and are at most 65,536. */
export function textColumn(texts: readonly string[], places: Uint16Array): EncodedColumn {
  if (texts.length === 0) return { encoding: 'PLAIN', data: new Uint8Array() };
  const words = new Map<string, number>();
  const indexes = new Uint16Array(texts.length);
  for (let i = 0; i < texts.length; i++) {
    indexes[i] = words.get(texts[i]) ?? words.size;
    if (indexes[i] === words.size) words.set(texts[i], words.size);
  }
  const inUtf8 = [...words.keys()].map((word) => Buffer.from(word));
  const dictionary = new ByteWriter();
  for (const word of inUtf8) {
    dictionary.appendUint32(word.length);
    dictionary.appendBytes(word);
  }
  return {
    encoding: 'RLE_DICTIONARY',
    dictionary: { size: words.size, data: dictionary.getBytes() },
    data: indexRun(indexes, places, words.size <= 256 ? 1 : 2),
    least: inUtf8.reduce((a, b) => (a.compare(b) <= 0 ? a : b)).toString(),
    most: inUtf8.reduce((a, b) => (a.compare(b) >= 0 ? a : b)).toString(),
  };
}

/** The rows' indexes as one bit-packed run. They take whole bytes, in which gzip finds more repeats. */
function indexRun(indexes: Uint16Array, places: Uint16Array, width: 1 | 2): Uint8Array {
  const eights = Math.ceil(places.length / 8);
  const header = new ByteWriter(8);
  header.appendUint8(8 * width);
  header.appendVarInt(2 * eights + 1);
  const run = new Uint8Array(header.offset + 8 * width * eights);
  run.set(header.getBytes());
  for (let i = 0, at = header.offset; i < places.length; i++) {
    run[at++] = indexes[places[i]];
    if (width === 2) run[at++] = indexes[places[i]] >> 8;
  }
  return run;
}
