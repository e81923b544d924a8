import { InputError } from '../../readings/errors.js';
import type { Input } from './input.js';
import { type Sample, sampleOf } from './look-ahead.js';
import { binaryFormatOf } from './signatures.js';

const MAX_DEPTH = 2;

/** An input that should be text, with its start if that has been read, and with what was left out on the way to it. */
export interface TextFile {
  readonly input: Input;
  readonly start?: Sample;
  readonly notes: readonly string[];
}

/** The texts in an input: the members of a zip archive, a Parquet or Arrow table, or else itself. Its content decides. */
export async function* textsIn(input: Input, depth: number = 0): AsyncGenerator<TextFile> {
  const start = await sampleOf(input);
  const format = binaryFormatOf(start.bytes);
  if (!format) return yield { input, start, notes: [] };
  if (format === 'zip') {
    if (depth === MAX_DEPTH) throw new InputError(`${input.name} is an archive deep within others; unpack them first`);
    const { members, notes } = await (await import('./zip.js')).zipMembers(input);
    for (const member of members) {
      for await (const text of textsIn(member, depth + 1))
        yield { ...text, notes: [...notes.splice(0), ...text.notes] };
    }
    return;
  }
  const table =
    format === 'parquet'
      ? await (await import('./columnar/parquet.js')).parquetInput(input)
      : await (await import('./columnar/arrow.js')).arrowInput(input);
  yield table;
}
