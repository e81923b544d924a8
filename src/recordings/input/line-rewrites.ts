// Texts whose lines are not yet rows, made into ones whose lines are.
import { TextDecoder } from 'node:util';
import { isMetricBatch, ObjectLines } from '../../formats/text.js';
import { InputError } from '../../readings/errors.js';
import { derivedInput } from './derived-input.js';
import { dayOfFile } from './file-names.js';
import type { Input } from './input.js';

const MAX_BATCH_LENGTH = 64 << 20;
const DAY_SECONDS = 86_400;

/** The input with a line for each row, and a note on that. Undefined if it needs no change. */
export async function withRowLines(input: Input, start: Buffer): Promise<{ input: Input; note: string } | undefined> {
  const { name } = input;
  const text = start.toString().replace(/^\ufeff/, '');
  if ((isMetricBatch(text) || /^\{\r?\n/.test(text)) && text.includes('"fields"')) {
    const note = `${name}: Telegraf's JSON is read a metric a line, and line numbers count those`;
    return { input: derivedInput(input, (bytes) => rewritten(name, bytes, new ObjectLines())), note };
  }
  const day = /^(-?[\d.]+\r?\n){20}/.test(text.slice(0, 1000)) && !input.release ? dayOfFile(name) : undefined;
  if (day === undefined) return undefined;
  const count = await countLines(input);
  if (count !== DAY_SECONDS) {
    throw new InputError(
      `${name} has no times, and ${count} values where a day has ${DAY_SECONDS} seconds; add a column of times`,
    );
  }
  const note = `${name}: with no times, each line is read as one second of the day in the file's name`;
  return { input: derivedInput(input, (bytes) => rewritten(name, bytes, timedLines(day))), note };
}

interface Rewrite {
  push(line: string): string;
  finish?(): string;
}

function timedLines(day: number): Rewrite {
  let second = 0;
  return { push: (line) => `${new Date(day + 1000 * second++).toISOString().slice(0, 19)},${line}\n` };
}

async function countLines(input: Input): Promise<number> {
  let [count, last] = [0, 10];
  for await (const data of input.read(0)) {
    for (let at = data.indexOf(10); at >= 0; at = data.indexOf(10, at + 1)) count++;
    last = data.at(-1) ?? last;
  }
  return count + Number(last !== 10);
}

async function* rewritten(name: string, bytes: AsyncIterable<Buffer>, rewrite: Rewrite): AsyncGenerator<Buffer> {
  const decoder = new TextDecoder();
  let begun = '';
  for await (const data of bytes) {
    const lines = decoder.decode(data, { stream: true }).split('\n');
    lines[0] = begun + lines[0];
    begun = lines.pop() ?? '';
    if (begun.length > MAX_BATCH_LENGTH)
      throw new InputError(`${name} has a line of over 64 MB; write smaller batches, or one metric a line`);
    const text = lines.map((line) => rewrite.push(line)).join('');
    if (text !== '') yield Buffer.from(text);
  }
  const rest = (begun && rewrite.push(begun)) + (rewrite.finish?.() ?? '');
  if (rest !== '') yield Buffer.from(rest);
}
