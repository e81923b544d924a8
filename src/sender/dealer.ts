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
  #view = viewOf(this.#scratch);

  constructor(registry: PlugRegistry) {
    this.#registry = registry;
  }

  /** The lines of rows `[from, to)` for each socket. The recording's row n goes to socket n mod `sockets`. The next call writes over them. */
  deal(passage: Passage, from: number, to: number, sockets: number): Buffer[] {
    const first = (passage.position.row + from) % sockets;
    const ends = [0];
    for (let socket = 0; socket < sockets; socket++) {
      ends.push(this.#append(passage, from + ((socket - first + sockets) % sockets), to, sockets, ends[socket]));
    }
    return ends.slice(1).map((end, socket) => this.#scratch.subarray(ends[socket], end));
  }

  #append({ chunk, position }: Passage, from: number, to: number, step: number, filled: number): number {
    const { times, keys, values } = chunk.rows;
    const source = chunk.text && viewOf(chunk.text.bytes);
    let size = filled;
    for (let row = from; row < to; row += step) {
      if (size + MAX_LINE_BYTES > this.#scratch.length) {
        this.#scratch = Buffer.concat([this.#scratch], 2 * size + MAX_LINE_BYTES);
        this.#view = viewOf(this.#scratch);
      }
      const start = chunk.text?.starts[row] ?? -1;
      if (source && start >= 0) size = copyLine(source, start, this.#view, size);
      else {
        const reading = { ...this.#registry.plugs[keys[row]], time: times[row], milliwatts: values[row] };
        size += this.#scratch.write(formatDebsLine(position.row + row + 1, reading), size);
      }
    }
    return size;
  }
}

function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Four bytes at a time. In a plain DEBS line, only the bytes of the line end lack the bit 0x20. */
function copyLine(source: DataView, start: number, target: DataView, size: number): number {
  let at = start;
  let end = size;
  for (const last = source.byteLength - 4; at <= last; at += 4, end += 4) {
    const word = source.getInt32(at, true);
    if ((word & 0x20202020) !== 0x20202020) break;
    target.setInt32(end, word, true);
  }
  for (let byte = source.getUint8(at); byte > CR; byte = source.getUint8(++at)) target.setUint8(end++, byte);
  target.setUint8(end, LF);
  return end + 1;
}
