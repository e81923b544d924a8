import { gzipSync } from 'node:zlib';
import { parquetMetadata } from 'hyparquet';
import { ByteWriter, parquetWriteBuffer, schemaFromColumnData } from 'hyparquet-writer';
import { writeMetadata } from 'hyparquet-writer/src/metadata.js';
import { type Cell, COLUMNS, type Table } from '../tables.js';

/** As the writer knows it, which has a copy of the reader of its own. */
type SchemaElement = ReturnType<typeof schemaFromColumnData>[number];

export const GROUP_ROWS = 65_536;
const TYPES = { time: 'TIMESTAMP', text: 'STRING', count: 'INT32', number: 'DOUBLE' } as const;
/** The length of the metadata, and the magic bytes. */
const TRAILER_BYTES = 8;

const lacksZone = (column: SchemaElement): boolean =>
  column.converted_type === 'TIMESTAMP_MILLIS' && !column.logical_type;

/** Without the logical type, readers take a time for one on their own wall clock. */
function withZone(column: SchemaElement): SchemaElement {
  if (!lacksZone(column)) return column;
  return { ...column, logical_type: { type: 'TIMESTAMP', isAdjustedToUTC: true, unit: 'MILLIS' } };
}

export function schemaOf(table: Table): SchemaElement[] {
  const columnData = Object.entries(COLUMNS[table]).map(([name, type]) => ({ name, type: TYPES[type], data: [] }));
  return schemaFromColumnData({ columnData }).map(withZone);
}

/** Rows in time order as a Parquet file. */
export function encode(table: Table, rows: readonly Cell[][]): Uint8Array {
  const columnData = Object.entries(COLUMNS[table]).map(([name, type], i) => ({
    name,
    // Sorted times differ by little, and often by the same.
    encoding: type === 'time' ? ('DELTA_BINARY_PACKED' as const) : undefined,
    data: rows.map((row) => (type === 'time' ? BigInt(Math.round(Number(row[i]))) : row[i])),
  }));
  const buffer = parquetWriteBuffer({
    schema: schemaOf(table),
    columnData,
    codec: 'GZIP',
    compressors: { GZIP: (bytes: Uint8Array): Uint8Array => gzipSync(bytes) },
    rowGroupSize: GROUP_ROWS,
  });
  return new Uint8Array(buffer);
}

/** A file of format 1 with the zone in its footer and all else as it was, or undefined if it has the zone. */
export function upgraded(file: Buffer): Uint8Array | undefined {
  const metadata = parquetMetadata(new Uint8Array(file).buffer) as Parameters<typeof writeMetadata>[1];
  if (!metadata.schema.some(lacksZone)) return undefined;
  const footer = new ByteWriter();
  writeMetadata(footer, { ...metadata, schema: metadata.schema.map(withZone) });
  const data = file.subarray(0, file.length - TRAILER_BYTES - metadata.metadata_length);
  return Buffer.concat([data, new Uint8Array(footer.getBuffer()), file.subarray(-4)]);
}
