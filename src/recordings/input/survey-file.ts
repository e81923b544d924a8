import { isUtf8 } from 'node:buffer';
import type { Dialect, FormatOptions, Layout } from '../../formats/dialect.js';
import { FormatSurvey } from '../../formats/format-survey.js';
import { LineChunker } from '../../formats/line-chunker.js';
import { startSurvey } from '../../formats/sniff.js';
import { textOf } from '../../formats/text.js';
import { headerMark } from '../../formats/wide-reader.js';
import { MAX_LINE_BYTES } from '../../readings/limits.js';
import type { TextFile } from './containers.js';
import { decoded } from './decoding.js';
import type { Input } from './input.js';
import { withRowLines } from './line-rewrites.js';
import { lookAhead, sampleOf } from './look-ahead.js';

/** A file as text with line feeds, and what its own rows say of its dialect. */
export interface SurveyedFile {
  readonly input: Input;
  readonly found: FormatSurvey | Dialect;
  readonly notes: readonly string[];
}

/** `device` is the plug of rows that name none. */
export async function surveyFile(file: TextFile, device: string, options: FormatOptions): Promise<SurveyedFile> {
  const raw = file.start ?? (await sampleOf(file.input));
  const text = decoded(file.input, raw.bytes, options.encoding);
  const start = text === file.input ? raw : await sampleOf(text);
  const rewritten = await withRowLines(text, start.bytes);
  const input = rewritten?.input ?? text;
  const { bytes, isWhole } = rewritten ? await sampleOf(input) : start;
  const whole = bytes.subarray(0, bytes.lastIndexOf(10) + 1);
  // A last line without its end may be cut off, so it is evidence only where there is next to no other.
  const lines = isWhole && whole.toString('latin1').trim().split('\n', 3).length < 3 ? bytes : whole;
  const found = startSurvey(textOf(lines), input.name, options, device);
  if (found instanceof FormatSurvey) {
    if (!isWhole) await readOn(found, input, lines.length);
    else if (found.isDoubtful) found.read(textOf(bytes.subarray(lines.length)));
  }
  const notes = [...file.notes, ...(rewritten ? [rewritten.note] : [])];
  if (!isUtf8(lines)) notes.push(`${input.name} is not UTF-8, and is read as Windows-1252; --encoding names another`);
  return { input, found, notes };
}

async function readOn(survey: FormatSurvey, input: Input, from: number): Promise<void> {
  const needsMore = (): boolean => (input.release ? survey.isDoubtful : survey.isOpen);
  if (!needsMore()) return;
  const chunker = new LineChunker();
  for await (const data of lookAhead(input, from)) {
    const more = chunker.push(data);
    survey.read(textOf(input.release ? more : survey.telling(more)));
    // The reading proper refuses an endless line, and names it.
    if (!needsMore() || more.length - more.subarray(0, -1).lastIndexOf(10) > MAX_LINE_BYTES + 2) break;
  }
}

/** Whether a wide table's headers are all the same, so that threads may parse any part of it. Far quicker than parsing. */
export async function hasOneHeader(input: Input, layout: Layout): Promise<boolean> {
  const mark = headerMark(layout);
  if (mark === '') return true;
  // In another code page than UTF-8, the search would miss it.
  if (/[^ -~]/.test(mark)) return false;
  const chunker = new LineChunker();
  for await (const data of input.read(0)) {
    const lines = chunker.push(data);
    for (let at = lines.indexOf(mark); at >= 0; at = lines.indexOf(mark, at + 1)) {
      const line = lines.subarray(lines.lastIndexOf(10, at) + 1, lines.indexOf(10, at));
      if (!layout.preamble.includes(textOf(line).trim())) return false;
    }
  }
  return true;
}
