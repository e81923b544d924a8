import { TextDecoder } from 'node:util';
import { InputError } from '../../readings/errors.js';
import { derivedInput } from './derived-input.js';
import type { Input } from './input.js';

const JUDGED_BYTES = 4096;

/** The input itself if it needs no change, so that a plain file stays one. Else as UTF-8, with line feeds. */
export function decoded(input: Input, start: Buffer, given?: string): Input {
  const encoding = utf16Of(start) ?? (given === 'utf-8' ? undefined : given);
  if (!encoding) refuseBinary(input.name, start.subarray(0, JUDGED_BYTES));
  if (!encoding && !/\r[^\r\n]/.test(start.toString('latin1'))) return input;
  return derivedInput(input, (bytes) => transcode(bytes, encoding));
}

/** Without a byte-order mark, UTF-16 shows in the zero byte of each digit and separator. */
function utf16Of(start: Buffer): string | undefined {
  if (start[0] === 0xff && start[1] === 0xfe && start[2] + start[3] > 0) return 'utf-16le';
  if (start[0] === 0xfe && start[1] === 0xff) return 'utf-16be';
  const zeros = [0, 0];
  const length = Math.min(start.length, JUDGED_BYTES);
  for (let at = 0; at < length; at++) if (start[at] === 0) zeros[at % 2]++;
  if (Math.max(...zeros) <= length / 4 || Math.min(...zeros) > length / 20) return undefined;
  return zeros[1] > zeros[0] ? 'utf-16le' : 'utf-16be';
}

export const workbookRefusal = (name: string): InputError => new InputError(`${name} is a workbook; save it as CSV`);

function refuseBinary(name: string, start: Buffer): void {
  const signature = start.toString('latin1', 0, 4);
  if (signature === '\xd0\xcf\x11\xe0') throw workbookRefusal(name);
  if (signature === 'FEA1') throw new InputError(`${name} is a Feather file of version 1; write it again as version 2`);
  if (signature === '\x89HDF') throw new InputError(`${name} is an HDF5 file; export its table as CSV or Parquet`);
  if (signature === '7z\xbc\xaf') throw new InputError(`${name} is a 7z archive; unpack it`);
  const controls = start.filter((byte) => byte < 9 || (byte > 13 && byte < 32)).length;
  if (controls > 3 + start.length / 25)
    throw new InputError(`${name} is a binary file; give CSV, NDJSON, Parquet or Arrow, plain or in gzip or zip`);
}

/** With no encoding, only the line ends change: Latin-1 carries each byte through. */
async function* transcode(bytes: AsyncIterable<Buffer>, encoding: string | undefined): AsyncGenerator<Buffer> {
  const decoder = encoding ? new TextDecoder(encoding) : undefined;
  let followsReturn = false;
  for await (const data of bytes) {
    const text = decoder ? decoder.decode(data, { stream: true }) : data.toString('latin1');
    if (text === '') continue;
    const lines = text.slice(followsReturn && text[0] === '\n' ? 1 : 0).replace(/\r\n?/g, '\n');
    followsReturn = text.endsWith('\r');
    if (lines !== '') yield Buffer.from(lines, decoder ? 'utf8' : 'latin1');
  }
}
