import { createReadStream } from 'node:fs';
import { createInterface } from 'node:readline';
import { formatDebsLine, parseDebsLine } from '../../formats/debs-line.js';
import { InputError } from '../../readings/errors.js';
import type { FaultInjector } from './injector.js';

const CHUNK_CHARACTERS = 256 * 1024;

/** The load rows of a file in DEBS columns, numbered anew and with the faults in them. */
export async function* injectIntoRecording(path: string, injector: FaultInjector): AsyncGenerator<string> {
  const input = createReadStream(path);
  let [chunk, number, id] = ['', 0, 0];
  try {
    for await (const text of createInterface({ input, crlfDelay: Infinity })) {
      number++;
      const line = parseDebsLine(text);
      if (line.kind === 'invalid') {
        throw new InputError(`${path}, line ${number}: ${line.cause}; --from needs plain text in DEBS columns`);
      }
      if (!('reading' in line)) continue;
      const { reading } = line;
      const milliwatts = injector.take(injector.indexOf(reading), reading.time, reading.milliwatts);
      if (milliwatts !== undefined) chunk += formatDebsLine(++id, { ...reading, milliwatts });
      if (chunk.length < CHUNK_CHARACTERS) continue;
      yield chunk;
      chunk = '';
    }
  } catch (error) {
    const { syscall, code } = error as NodeJS.ErrnoException;
    throw syscall ? new InputError(`can't read --from ${path} (${code}); check the path`) : error;
  } finally {
    input.destroy();
  }
  if (id === 0) throw new InputError(`${path} has no load rows; name another file with --from`);
  yield chunk;
}
