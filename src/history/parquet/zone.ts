import { parquetMetadata } from 'hyparquet';
import { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import { writeMetadata } from 'hyparquet-writer/src/metadata.js';
import type { Footer } from './column-chunk.js';
import { UTC_TIME } from './encode.js';

/** The length of the metadata, and the magic bytes. */
const TRAILER_BYTES = 8;

const lacksZone = (column: Footer['schema'][number]): boolean =>
  column.converted_type === 'TIMESTAMP_MILLIS' && !column.logical_type;

/** A file of format 1 with the zone in its footer and all else as it was, or undefined if it has the zone. */
export function upgraded(file: Buffer): Uint8Array | undefined {
  const metadata = parquetMetadata(new Uint8Array(file).buffer) as Footer;
  if (!metadata.schema.some(lacksZone)) return undefined;
  const schema = metadata.schema.map((column) => (lacksZone(column) ? { ...column, ...UTC_TIME } : column));
  const footer = new ByteWriter();
  writeMetadata(footer, { ...metadata, schema });
  const data = file.subarray(0, file.length - TRAILER_BYTES - metadata.metadata_length);
  return Buffer.concat([data, new Uint8Array(footer.getBuffer()), file.subarray(-4)]);
}
