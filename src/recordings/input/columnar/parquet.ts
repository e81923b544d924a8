import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import {
  type AsyncBuffer,
  type Compressors,
  type ParquetParsers,
  parquetMetadataAsync,
  parquetScan,
  parquetSchema,
  type SchemaElement,
  type SchemaTree,
} from 'hyparquet';
import { type Input, streamInput } from '../input.js';
import { type RandomAccess, randomAccess } from '../random-access.js';
import {
  type Cell,
  clockCell,
  dateCell,
  floatCell,
  instantCell,
  localTimeCell,
  millisecondsOf,
  plainCell,
} from './cells.js';
import { unLz4Block, unLz4Hadoop, unzstd } from './codecs.js';
import {
  type ColumnarTable,
  leftOutNotes,
  type RowBatch,
  type TableColumn,
  tableText,
  unreadable,
} from './table-text.js';

const PER_SECOND = { MILLIS: 1000n, MICROS: 1_000_000n, NANOS: 1_000_000_000n };

/** hyparquet has Snappy itself. */
const compressors: Compressors = {
  GZIP: (page, size) => gunzipSync(page, { maxOutputLength: size || 1 }),
  BROTLI: (page, size) => brotliDecompressSync(page, { maxOutputLength: size || 1 }),
  ZSTD: (page) => unzstd(page),
  LZ4: unLz4Hadoop,
  LZ4_RAW: unLz4Block,
};

const parsers: Partial<ParquetParsers> = {
  timestampFromMilliseconds: Number,
  timestampFromMicroseconds: (ticks) => millisecondsOf(ticks, PER_SECOND.MICROS),
  timestampFromNanoseconds: (ticks) => millisecondsOf(ticks, PER_SECOND.NANOS),
  dateFromDays: (days) => days * 86_400_000,
};

interface Leaf extends TableColumn {
  readonly path: readonly string[];
}

/** A Parquet file as text, which is made anew, a row group at a time, whenever it is read. */
export async function parquetInput(input: Input): Promise<{ input: Input; notes: string[] }> {
  const { name } = input;
  const access = randomAccess(input);
  const extent = { size: input.extent?.size ?? 1, share: 0 };
  const open = async (): Promise<ColumnarTable> =>
    openTable(await access()).catch((error) => Promise.reject(unreadable(name, 'Parquet', error)));
  async function* text(): AsyncGenerator<Buffer> {
    try {
      yield* tableText(name, await open(), extent);
    } catch (error) {
      throw unreadable(name, 'Parquet', error);
    }
  }
  return { input: streamInput(name, text, extent), notes: leftOutNotes(name, (await open()).columns) };
}

async function openTable(bytes: RandomAccess): Promise<ColumnarTable> {
  const file: AsyncBuffer = {
    byteLength: bytes.size,
    slice: async (from, to = bytes.size) => (await bytes.read(from, to - from)).buffer,
  };
  const metadata = await parquetMetadataAsync(file, { parsers });
  const columns = parquetSchema(metadata).children.flatMap(leavesOf);
  const names = [...new Set(columns.flatMap(({ cell, path }) => (cell ? path[0] : [])))];
  async function* batches(): AsyncGenerator<RowBatch> {
    const scan = await parquetScan({ file, metadata, columns: names, compressors, parsers });
    for (const range of scan.ranges) {
      const arrays = new Map<string, ArrayLike<unknown>>();
      for (const column of names) arrays.set(column, await scan.readColumn({ column, ...range }));
      const values = columns.map(({ path: [column, ...inner] }) => {
        const array = arrays.get(column) ?? [];
        return (row: number): unknown => inner.reduce(fieldOf, array[row]);
      });
      yield { length: range.rowEnd - range.rowStart, share: range.rowEnd / Number(metadata.num_rows), values };
    }
  }
  return { columns, batches: batches() };
}

const fieldOf = (struct: unknown, field: string): unknown => (struct as Record<string, unknown> | undefined)?.[field];

function leavesOf({ element, children, path }: SchemaTree): Leaf[] {
  const isPlain = element.repetition_type !== 'REPEATED';
  if (isPlain && children.length > 0 && !element.converted_type && !element.logical_type)
    return children.flatMap(leavesOf);
  return [{ heading: path.join('.'), path, cell: isPlain && children.length === 0 ? cellOf(element) : undefined }];
}

function cellOf({ type, converted_type: converted, logical_type: logical }: SchemaElement): Cell | undefined {
  if (logical?.type === 'TIMESTAMP') return logical.isAdjustedToUTC ? instantCell : localTimeCell;
  // Spark's default, and the two older annotations, are instants by definition.
  if (type === 'INT96' || converted?.startsWith('TIMESTAMP')) return instantCell;
  if (converted === 'DATE') return dateCell;
  if (logical?.type === 'TIME' || converted?.startsWith('TIME_')) {
    const unit = logical?.type === 'TIME' ? logical.unit : converted === 'TIME_MILLIS' ? 'MILLIS' : 'MICROS';
    return (ticks) => clockCell(millisecondsOf(BigInt(ticks as bigint), PER_SECOND[unit]));
  }
  if (type === 'FLOAT') return floatCell;
  if (/JSON|BSON|INTERVAL|GEOMETRY|GEOGRAPHY/.test(converted ?? logical?.type ?? '')) return undefined;
  return type === 'FIXED_LEN_BYTE_ARRAY' && !converted && !logical ? undefined : plainCell;
}
