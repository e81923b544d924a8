import { deserialize, serialize } from 'node:v8';
import {
  Binary,
  type Data,
  Field,
  Float64,
  List,
  makeData,
  makeVector,
  RecordBatch,
  Table,
  tableFromIPC,
  tableToIPC,
} from 'apache-arrow';
import type { Segment } from '../dstream/recovery/store.js';

type Column = Int32Array | Float64Array;
type Block = Record<string, Column>;

const TIME = '#time';
const ELEMENTS = '#elements';

/**
 * A segment as an Arrow IPC stream, with one row for each batch. A batch that is one block of columns has a list
 * for each column. Any other batch has its elements in one binary cell, in V8's structured-clone format.
 */
export function encodeSegment({ times, batches }: Segment): Uint8Array {
  const columns: Record<string, Data> = { [TIME]: makeData({ type: new Float64(), data: Float64Array.from(times) }) };
  const blocks = asBlocks(batches);
  if (blocks) for (const name of Object.keys(blocks[0])) columns[name] = lists(blocks.map((block) => block[name]));
  else {
    const cells = batches.map((batch) => serialize(batch));
    const data = Buffer.concat(cells);
    columns[ELEMENTS] = makeData({ type: new Binary(), length: cells.length, valueOffsets: offsetsOf(cells), data });
  }
  return tableToIPC(new Table(new RecordBatch(columns)), 'stream');
}

/** Columns are views of `bytes`, not copies. */
export function decodeSegment(bytes: Uint8Array): Segment {
  const [{ schema, data }] = tableFromIPC(bytes).batches;
  const [time, ...columns] = data.children;
  const names = schema.fields.slice(1).map(({ name }) => name);
  const times: number[] = Array.from(time.values.subarray(0, data.length));
  const batches = times.map((_, row): unknown[] => {
    if (names[0] === ELEMENTS) return deserialize(cellOf(columns[0], columns[0].values, row));
    return [Object.fromEntries(columns.map((list, i) => [names[i], cellOf(list, list.children[0].values, row)]))];
  });
  return { times, batches };
}

function cellOf({ valueOffsets }: Data, values: Column | Uint8Array, row: number): Column | Uint8Array {
  return values.subarray(valueOffsets[row], valueOffsets[row + 1]);
}

/** The batches' blocks, if each is one block and all have the same columns. */
function asBlocks(batches: Segment['batches']): Block[] | undefined {
  const shape = shapeOf(batches[0]);
  return shape && batches.every((batch) => shapeOf(batch) === shape)
    ? batches.map(([block]) => block as Block)
    : undefined;
}

function shapeOf([block, ...more]: readonly unknown[]): string | undefined {
  if (more.length > 0 || !block || Object.getPrototypeOf(block) !== Object.prototype) return undefined;
  const columns = Object.entries(block);
  const fits = ([name, column]: [string, unknown]): boolean =>
    /^[a-z]\w*$/i.test(name) && (column instanceof Int32Array || column instanceof Float64Array);
  if (columns.length === 0 || !columns.every(fits)) return undefined;
  return columns.map(([name, column]) => `${name} ${column.BYTES_PER_ELEMENT}`).join();
}

function lists(parts: readonly Column[]): Data {
  const valueOffsets = offsetsOf(parts);
  const size = valueOffsets[parts.length];
  const values = parts[0] instanceof Int32Array ? new Int32Array(size) : new Float64Array(size);
  for (const [i, part] of parts.entries()) values.set(part, valueOffsets[i]);
  const [child] = makeVector(values).data;
  return makeData({ type: new List(new Field('item', child.type)), length: parts.length, valueOffsets, child });
}

function offsetsOf(parts: readonly { length: number }[]): Int32Array {
  const offsets = new Int32Array(parts.length + 1);
  for (const [i, { length }] of parts.entries()) offsets[i + 1] = offsets[i] + length;
  return offsets;
}
