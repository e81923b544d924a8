import type { Command } from 'commander';
import * as z from 'zod/mini';
import { ConfigurationError } from '../dstream/errors.js';
import type { Archive } from '../history/archive.js';
import { duration } from './flags.js';

export function addArchiveFlags(command: Command): Command {
  return command
    .option('--archive <folder>', 'keep readings, results and alerts there, as Parquet')
    .option('--retention <duration>', "delete the archive's days once they are this old, such as 90d");
}

export const archiveFlags = { archive: z.optional(z.string()), retention: z.optional(duration('--retention')) };

/** The archive's writer, if one is asked for. */
export async function archiveOf(flags: { archive?: string; retention?: number }): Promise<Archive | undefined> {
  if (flags.archive === undefined) {
    if (flags.retention !== undefined) throw new ConfigurationError('--retention is for an archive; add --archive');
    return undefined;
  }
  const { Archive } = await import('../history/archive.js');
  return new Archive(flags.archive, flags.retention);
}
