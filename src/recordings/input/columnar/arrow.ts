import {
  CompressionType,
  compressionRegistry,
  DataType,
  type Field,
  Precision,
  type RecordBatch,
  RecordBatchReader,
  type Vector,
} from 'apache-arrow';
import { consumed } from '../derived-input.js';
import { type Extent, type Input, streamInput } from '../input.js';
import { OnceInput } from '../once-input.js';
import {
  type Cell,
  clockCell,
  dateCell,
  decimalCell,
  floatCell,
  instantCell,
  localTimeCell,
  millisecondsOf,
  plainCell,
} from './cells.js';
import { unLz4Frame, unzstd } from './codecs.js';
import {
  type ColumnarTable,
  leftOutNotes,
  type RowBatch,
  type TableColumn,
  tableText,
  unreadable,
} from './table-text.js';

/** By Arrow's number for a unit of time. */
const PER_SECOND = [1n, 1000n, 1_000_000n, 1_000_000_000n];

interface Leaf extends TableColumn {
  /** The column's index, and then that of a field in each struct on the way. */
  readonly path: readonly number[];
}

/** Arrow IPC, in file or stream form, as text. A stream is read a batch at a time, so it may be a live one. */
export async function arrowInput(input: Input): Promise<{ input: Input; notes: string[] }> {
  const { name } = input;
  let notes: string[] = [];
  const extent = input.extent && { ...input.extent };
  async function* text(): AsyncGenerator<Buffer> {
    const bytes = consumed(input);
    try {
      const table = await openTable(bytes, input.extent);
      notes = leftOutNotes(name, table.columns);
      yield* tableText(name, table, extent);
    } catch (error) {
      throw unreadable(name, 'Arrow', error);
    } finally {
      bytes.return(undefined).catch(() => {});
    }
  }
  const converted = input.release ? new OnceInput(name, text()) : streamInput(name, text, extent);
  // The schema, and so the notes, come with the first piece.
  for await (const _ of converted.read(0)) break;
  return { input: converted, notes };
}

async function openTable(bytes: AsyncIterable<Buffer>, read: Extent | undefined): Promise<ColumnarTable> {
  // Arrow lays typed arrays over what a codec gives, so that must start its own memory.
  const codecs = [
    [CompressionType.LZ4_FRAME, unLz4Frame],
    [CompressionType.ZSTD, unzstd],
  ] as const;
  for (const [type, unpack] of codecs) {
    if (!compressionRegistry.get(type)?.decode)
      compressionRegistry.set(type, { decode: (packed) => unpack(packed).slice() });
  }
  const reader = await RecordBatchReader.from(bytes);
  await reader.open();
  const columns = reader.schema.fields.flatMap((field, at) => leavesOf(field, field.name, [at]));
  async function* batches(): AsyncGenerator<RowBatch> {
    for await (const batch of reader)
      yield {
        length: batch.numRows,
        share: read?.share ?? 0,
        values: columns.map(({ path }) => valuesAt(batch, path)),
      };
  }
  return { columns, batches: batches() };
}

function valuesAt(batch: RecordBatch, [column, ...inner]: readonly number[]): (row: number) => unknown {
  const vectors: (Vector | null)[] = [batch.getChildAt(column)];
  for (const at of inner) vectors.push(vectors.at(-1)?.getChildAt(at) ?? null);
  const last = vectors.pop();
  const leaf = last && DataType.isDictionary(last.type) ? last.memoize() : last;
  // The library gives a timestamp as a double of milliseconds, whose half may have been rounded the wrong way.
  const ticks = leaf && DataType.isTimestamp(leaf.type) ? (leaf.data[0].values as BigInt64Array) : undefined;
  return (row) => {
    if (!leaf?.isValid(row) || vectors.some((struct) => !struct?.isValid(row))) return null;
    return ticks ? millisecondsOf(ticks[row], PER_SECOND[leaf.type.unit]) : leaf.get(row);
  };
}

function leavesOf({ type }: Field, heading: string, path: readonly number[]): Leaf[] {
  if (!DataType.isStruct(type)) return [{ heading, path, cell: cellOf(type) }];
  return type.children.flatMap((field, at) => leavesOf(field, `${heading}.${field.name}`, [...path, at]));
}

function cellOf(type: DataType): Cell | undefined {
  if (DataType.isDictionary(type)) return cellOf(type.dictionary);
  if (DataType.isTimestamp(type)) return type.timezone ? instantCell : localTimeCell;
  if (DataType.isDate(type)) return dateCell;
  if (DataType.isTime(type))
    return (ticks) => clockCell(millisecondsOf(BigInt(ticks as bigint), PER_SECOND[type.unit]));
  if (DataType.isDecimal(type)) return (words) => decimalCell(`${words}`, type.scale);
  if (DataType.isFloat(type)) return type.precision === Precision.SINGLE ? floatCell : plainCell;
  const tests = [
    DataType.isInt,
    DataType.isBool,
    DataType.isNull,
    DataType.isUtf8,
    DataType.isLargeUtf8,
    DataType.isUtf8View,
  ];
  return tests.some((test) => test(type)) ? plainCell : undefined;
}
