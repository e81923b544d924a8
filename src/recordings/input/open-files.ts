import { isUtf8 } from 'node:buffer';
import type { Dialect, FormatOptions } from '../../formats/dialect.js';
import { LineChunker } from '../../formats/line-chunker.js';
import { debsDialect, startSurvey } from '../../formats/sniff.js';
import { textOf } from '../../formats/text.js';
import { InputError } from '../../readings/errors.js';
import { MAX_LINE_BYTES } from '../../readings/limits.js';
import { decoded } from './decoding.js';
import { type Input, PART_BYTES } from './input.js';
import { lookAhead, type Sample, sampleOf } from './look-ahead.js';
import { openInput } from './open-input.js';

const MAX_FILES = 8000;

/** Opens files as one recording, each decoded and with its own dialect. */
export async function openFiles(locations: readonly string[], options: FormatOptions): Promise<Input> {
  if (locations.length > MAX_FILES) throw new InputError(`more than ${MAX_FILES} files were given; join some of them`);
  const parts: (Input & { dialect: Dialect })[] = [];
  for (const location of locations) {
    const input = await openInput(location);
    if (input.release && locations.length > 1) {
      throw new InputError(`${input.name} is a pipe, which can't be one of several files; save it first`);
    }
    parts.push(await recognise(input, options));
  }
  if (parts.length === 1) return parts[0];
  return {
    name: `${parts[0].name} and ${parts.length - 1} more`,
    parts,
    dialect: {
      ...debsDialect(options),
      reportsOnChange: parts.some(({ dialect }) => dialect.reportsOnChange),
      notes: parts.flatMap(({ dialect }) => dialect.notes),
    },
    read: (from) => parts[Math.floor(from / PART_BYTES)].read(from % PART_BYTES),
  };
}

/** The input as text with line feeds, and with its dialect. */
export async function recognise(raw: Input, options: FormatOptions): Promise<Input & { dialect: Dialect }> {
  const start = await sampleOf(raw);
  const input = decoded(raw, start.bytes, options.encoding);
  const dialect = await dialectOf(input, input === raw ? start : await sampleOf(input), options);
  const { name, file } = input;
  return { name, file, dialect, read: input.read.bind(input), release: input.release?.bind(input) };
}

async function dialectOf(input: Input, { bytes, isWhole }: Sample, options: FormatOptions): Promise<Dialect> {
  const whole = bytes.subarray(0, bytes.lastIndexOf(10) + 1);
  // A last line without its end may be cut off, so it is evidence only where there is next to no other.
  const lines = isWhole && whole.toString('latin1').trim().split('\n', 3).length < 3 ? bytes : whole;
  const survey = startSurvey(textOf(lines), input.name, options);
  const needsMore = (): boolean | undefined => (input.release ? survey?.isDoubtful : survey?.isOpen);
  if (survey && needsMore() && !isWhole) {
    const chunker = new LineChunker();
    for await (const data of lookAhead(input, lines.length)) {
      const more = chunker.push(data);
      survey.read(textOf(more));
      // The reading proper refuses an endless line, and names it.
      if (!needsMore() || more.length - more.subarray(0, -1).lastIndexOf(10) > MAX_LINE_BYTES + 2) break;
    }
  } else if (isWhole && survey?.isDoubtful) survey.read(textOf(bytes.subarray(lines.length)));
  const dialect = survey?.dialect() ?? debsDialect(options);
  if (isUtf8(lines)) return dialect;
  const note = `${input.name} is not UTF-8, and is read as Windows-1252; --encoding names another`;
  return { ...dialect, notes: [note, ...dialect.notes] };
}
