import { resolve } from 'node:path';
import type { Dialect, FormatOptions } from '../../formats/dialect.js';
import { debsDialect } from '../../formats/sniff.js';
import { InputError } from '../../readings/errors.js';
import { type TextFile, textsIn } from './containers.js';
import { nameFiles } from './file-names.js';
import { type Input, PART_BYTES } from './input.js';
import { joinNotes } from './joined-notes.js';
import { openInput } from './open-input.js';
import { settleDialects } from './settle-dialects.js';
import { hasOneHeader, type SurveyedFile, surveyFile } from './survey-file.js';

const MAX_FILES = 8000;

/** Opens files as one recording, each decoded and with its own dialect. An archive's members count as files. */
export async function openFiles(locations: readonly string[], options: FormatOptions): Promise<Input> {
  async function* inputs(): AsyncGenerator<Input> {
    for (const location of locations) {
      const input = await openInput(location);
      if (input.release && locations.length > 1) {
        throw new InputError(`${input.name} is a pipe, which can't be one of several files; save it first`);
      }
      yield input;
    }
  }
  return recogniseAll(inputs(), options);
}

/** The input as text with line feeds, and with its dialect. */
export const recognise = (raw: Input, options: FormatOptions): Promise<Input & { dialect: Dialect }> =>
  recogniseAll([raw], options);

async function recogniseAll(
  inputs: AsyncIterable<Input> | Input[],
  options: FormatOptions,
): Promise<Input & { dialect: Dialect }> {
  const texts: TextFile[] = [];
  const given: string[] = [];
  for await (const input of inputs) {
    given.push(input.name);
    for await (const text of textsIn(input)) {
      // The starts of thousands of files would fill the memory, and are quickly read again.
      texts.push(texts.length === 0 ? text : { ...text, start: undefined });
      if (texts.length > MAX_FILES) throw new InputError(`more than ${MAX_FILES} files were given; join some of them`);
    }
  }
  const names = nameFiles(texts.map(({ input: { name } }) => (name.includes('://') ? name : resolve(name))));
  const files: SurveyedFile[] = [];
  for (const [at, text] of texts.entries()) files.push(await surveyFile(text, names[at].device, options));
  const { dialects, notes: shared } = settleDialects(files, names);
  const parts: (Input & { dialect: Dialect })[] = [];
  for (const [at, { input }] of files.entries()) parts.push(await withDialect(input, dialects[at]));
  const notes = [...joinNotes(parts.map(({ name, dialect }) => ({ name, notes: dialect.notes }))), ...shared];
  if (parts.length === 1) return { ...parts[0], dialect: { ...parts[0].dialect, notes } };
  return {
    name: given.length === 1 ? given[0] : `${given[0]} and ${given.length - 1} more`,
    parts,
    dialect: { ...debsDialect(options), reportsOnChange: parts.some(({ dialect }) => dialect.reportsOnChange), notes },
    read: (from) => parts[Math.floor(from / PART_BYTES)].read(from % PART_BYTES),
  };
}

async function withDialect(input: Input, found: Dialect): Promise<Input & { dialect: Dialect }> {
  const { name, file, extent } = input;
  const { layout } = found;
  const isSteady =
    file && layout?.wide && layout.mayChangeHeader && !layout.timezone && (await hasOneHeader(input, layout));
  const dialect = isSteady ? { ...found, layout: { ...layout, mayChangeHeader: false } } : found;
  return { name, file, extent, dialect, read: input.read.bind(input), release: input.release?.bind(input) };
}
