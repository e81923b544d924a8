import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { type ArchiveFolder, namesIn } from './folder.js';
import { upgraded } from './parquet/zone.js';
import { TABLES } from './tables.js';

/**
 * Brings an archive of format 1 to format 2, a file at a time, so that a crash leaves each one whole. Old files beside
 * new ones would be worse than either alone: DuckDB gives all of them the type of the first, and shifts the others.
 */
export function upgrade(folder: ArchiveFolder, notice: (message: string) => void): void {
  notice(`upgrading ${folder.path}: its files' times are marked as UTC, and no row changes`);
  for (const day of TABLES.flatMap((table) => folder.days(table))) {
    // A crash left these unfinished. Their rows are still in the spool.
    for (const name of namesIn(day.path)) if (name.endsWith('.parquet.new')) rmSync(join(day.path, name));
    for (const path of folder.files(day)) {
      const file = readFileSync(path);
      let bytes: Uint8Array | undefined;
      try {
        bytes = upgraded(file);
      } catch (error) {
        notice(`WARNING: can't read ${path} (${(error as Error).message}); it is left as it is`);
      }
      if (bytes) folder.replace(path, bytes);
    }
  }
  folder.markFormat();
}
