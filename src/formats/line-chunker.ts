import { InputError } from '../readings/errors.js';
import { MAX_LINE_BYTES } from '../readings/limits.js';

const EMPTY: Buffer = Buffer.alloc(0);
const LINE_FEED: Buffer = Buffer.from('\n');

/**
 * Regroups a byte stream into chunks of whole lines. A line past the limit is handed on as soon as it is known
 * to be, and the rest of it is dropped, so an endless line takes no memory.
 */
export class LineChunker {
  #partial = EMPTY;
  #dropping = false;

  /** The lines that `data` completes, which may be none. */
  push(data: Buffer): Buffer {
    const from = this.#dropping ? data.indexOf(10) + 1 : 0;
    if (this.#dropping && from === 0) return EMPTY;
    this.#dropping = false;
    const end = data.lastIndexOf(10) + 1;
    const begun = end > from ? EMPTY : this.#partial;
    const whole = end > from ? join(this.#partial, data.subarray(from, end)) : EMPTY;
    this.#partial = Buffer.concat([begun, data.subarray(end)]);
    if (this.#partial.length <= MAX_LINE_BYTES) return whole;
    this.#dropping = true;
    return join(whole, this.finish());
  }

  /** The last line, if it had no line feed of its own. */
  finish(): Buffer {
    const rest = this.#partial;
    this.#partial = EMPTY;
    return rest.length === 0 ? rest : Buffer.concat([rest, LINE_FEED]);
  }
}

export function overlongLine(source: string, line: number): InputError {
  return new InputError(
    `${source}, line ${line} is longer than ${MAX_LINE_BYTES} bytes; give a text file with one reading a line`,
  );
}

function join(first: Buffer, second: Buffer): Buffer {
  return first.length === 0 ? second : Buffer.concat([first, second]);
}
