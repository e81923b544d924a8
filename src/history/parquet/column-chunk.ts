import { gzipSync } from 'node:zlib';
import { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import { writePageHeader } from 'hyparquet-writer/src/datapage.js';
import type { writeMetadata } from 'hyparquet-writer/src/metadata.js';
import type { EncodedColumn } from './columns.js';

/** As the writer knows them, which has a copy of the reader of its own. */
export type Footer = Parameters<typeof writeMetadata>[1];
type ChunkMetadata = NonNullable<Footer['row_groups'][number]['columns'][number]['meta_data']>;

/** A column of so many rows is packed quickly, in a third of the time and to about a tenth more bytes. */
const MANY_ROWS = 16_384;
const [QUICK_LEVEL, USUAL_LEVEL] = [2, 6];

/** Appends the column's dictionary and its one page, and returns what the footer says of them. */
export function appendChunk(
  file: ByteWriter,
  { name, type }: { name: string; type: ChunkMetadata['type'] },
  rows: number,
  column: EncodedColumn,
): ChunkMetadata {
  const { encoding, data, dictionary, nulls } = column;
  const start = file.offset;
  const level = rows >= MANY_ROWS ? QUICK_LEVEL : USUAL_LEVEL;
  let saved = 0;
  const appendPage = (
    header: Partial<Parameters<typeof writePageHeader>[1]>,
    levels: Uint8Array,
    body: Uint8Array,
  ): void => {
    const packed = gzipSync(body, { level, chunkSize: 1024 + (body.length >> 2) });
    writePageHeader(file, {
      type: 'DATA_PAGE_V2',
      uncompressed_page_size: levels.length + body.length,
      compressed_page_size: levels.length + packed.length,
      ...header,
    });
    file.appendBytes(levels);
    file.appendBytes(packed);
    saved += body.length - packed.length;
  };
  if (dictionary) {
    const header = { num_values: dictionary.size, encoding: 'PLAIN' } as const;
    appendPage({ type: 'DICTIONARY_PAGE', dictionary_page_header: header }, new Uint8Array(), dictionary.data);
  }
  const dataStart = file.offset;
  const levels = definitionLevels(rows, nulls?.bits);
  const header = {
    num_values: rows,
    num_nulls: nulls?.count ?? 0,
    num_rows: rows,
    encoding,
    definition_levels_byte_length: levels.length,
    repetition_levels_byte_length: 0,
    is_compressed: true,
  };
  appendPage({ data_page_header_v2: header }, levels, data);
  return {
    type,
    encodings: dictionary ? ['PLAIN', 'RLE', encoding] : ['RLE', encoding],
    path_in_schema: [name],
    codec: 'GZIP',
    num_values: BigInt(rows),
    total_compressed_size: BigInt(file.offset - start),
    total_uncompressed_size: BigInt(file.offset - start + saved),
    dictionary_page_offset: dictionary && BigInt(start),
    data_page_offset: BigInt(dataStart),
    statistics: { min_value: column.least, max_value: column.most, null_count: BigInt(header.num_nulls) },
  };
}

/** One run: of ones, or of those bits. */
function definitionLevels(rows: number, bits: Uint8Array | undefined): Uint8Array {
  const levels = new ByteWriter();
  levels.appendVarInt(bits ? 2 * bits.length + 1 : 2 * rows);
  levels.appendBytes(bits ?? Uint8Array.of(1));
  return levels.getBytes();
}
