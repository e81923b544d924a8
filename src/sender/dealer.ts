import { formatDebsLine } from '../readings/debs-line.js';
import { MAX_LINE_BYTES } from '../readings/limits.js';
import type { PlugRegistry } from '../readings/plug-registry.js';
import type { Passage } from '../readings/recording.js';

const LF = 10;
const CR = 13;

/** Spells rows as DEBS lines. A line that already is one is copied, so it keeps its id. */
export class Dealer {
  readonly #registry: PlugRegistry;
  #scratch = Buffer.allocUnsafe(4 * MAX_LINE_BYTES);

  constructor(registry: PlugRegistry) {
    this.#registry = registry;
  }

  /** The lines of rows `[from, to)` for each socket. The recording's row n goes to socket n mod `sockets`. */
  deal(passage: Passage, from: number, to: number, sockets: number): Buffer[] {
    const first = (passage.position.row + from) % sockets;
    return Array.from({ length: sockets }, (_, socket) =>
      this.#lines(passage, from + ((socket - first + sockets) % sockets), to, sockets),
    );
  }

  #lines({ chunk, position }: Passage, from: number, to: number, step: number): Buffer {
    const { times, keys, values } = chunk.rows;
    let size = 0;
    for (let row = from; row < to; row += step) {
      if (size + MAX_LINE_BYTES > this.#scratch.length)
        this.#scratch = Buffer.concat([this.#scratch], 2 * size + MAX_LINE_BYTES);
      const start = chunk.text?.starts[row] ?? -1;
      if (chunk.text && start >= 0) size = copyLine(chunk.text.bytes, start, this.#scratch, size);
      else {
        const reading = { ...this.#registry.plugs[keys[row]], time: times[row], milliwatts: values[row] };
        size += this.#scratch.write(formatDebsLine(position.row + row + 1, reading), size);
      }
    }
    return Buffer.from(this.#scratch.subarray(0, size));
  }
}

function copyLine(source: Uint8Array, start: number, target: Uint8Array, size: number): number {
  let end = size;
  for (let at = start, byte = source[at]; byte > CR; byte = source[++at]) target[end++] = byte;
  target[end] = LF;
  return end + 1;
}
