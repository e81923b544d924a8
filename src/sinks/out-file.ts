import { accessSync, constants, fstatSync, type Stats, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { InputError } from '../readings/errors.js';
import type { Destination } from './destination.js';
import { FileDestination } from './file.js';
import { StdoutDestination } from './stdout.js';

/** Where `--out` points. A file is checked now, and touched only when there is something to write. */
export function openDestination(
  out: string | undefined,
  inputs: readonly string[] = [],
  notice?: (message: string) => void,
): Destination {
  if (out === undefined || out === '-') return new StdoutDestination();
  checkOutFile(out, inputs);
  return new FileDestination(out, notice);
}

export function checkOutFile(path: string, inputs: readonly string[], flag: string = '--out'): void {
  const existing = statOf(path);
  if (existing?.isDirectory() || /(^|\/)$/.test(path))
    throw new InputError(`${flag} "${path}" is a folder; name a file`);
  const isSame = (other: Stats | undefined): boolean => other?.ino === existing?.ino && other?.dev === existing?.dev;
  if (existing?.isFile() && inputs.map(statOf).some(isSame)) {
    throw new InputError(`${flag} ${path} is the input, which would be lost; name another file`);
  }
  if (!statOf(dirname(path))?.isDirectory()) {
    throw new InputError(`there is no folder ${dirname(path)} for ${flag}; make it, or name another file`);
  }
  try {
    accessSync(existing ? path : dirname(path), constants.W_OK);
  } catch {
    throw new InputError(`no permission to write ${path}; name another file with ${flag}`);
  }
}

function statOf(path: string): Stats | undefined {
  try {
    return path === '-' ? fstatSync(0) : statSync(path);
  } catch {
    return undefined;
  }
}

/** Writes a whole output, to a file or to stdout. */
export async function writeOut(
  out: string | undefined,
  pieces: AsyncIterable<string | Uint8Array> | Iterable<string | Uint8Array>,
  inputs: readonly string[] = [],
): Promise<void> {
  const destination = openDestination(out, inputs);
  for await (const piece of pieces) await destination.write(piece);
  // Even an output with nothing in it replaces the file.
  await destination.write('');
  await destination.close();
}
