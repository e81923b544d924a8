import { formatDebsLine } from '../formats/debs-line.js';
import { LENGTH_BITS } from '../formats/fast-scan.js';
import { MAX_LINE_BYTES } from '../readings/limits.js';
import type { PlugRegistry } from '../readings/plug-registry.js';
import type { PlacedChunk } from '../recordings/recording.js';

const LF = 10;

/** Spells rows as DEBS lines. A line that already is one is copied, so it keeps its id. */
export class RoundRobin {
  readonly #registry: PlugRegistry;
  #scratch = Buffer.allocUnsafe(4 * MAX_LINE_BYTES);
  #view = viewOf(this.#scratch);

  constructor(registry: PlugRegistry) {
    this.#registry = registry;
  }

  /** The lines of rows `[from, to)` for each socket. The recording's row n goes to socket n mod `sockets`. The next call writes over them. */
  deal(current: PlacedChunk, from: number, to: number, sockets: number): Buffer[] {
    const first = (current.position.row + from) % sockets;
    const ends = [0];
    for (let socket = 0; socket < sockets; socket++) {
      ends.push(this.#append(current, from + ((socket - first + sockets) % sockets), to, sockets, ends[socket]));
    }
    return ends.slice(1).map((end, socket) => this.#scratch.subarray(ends[socket], end));
  }

  #append({ chunk, position }: PlacedChunk, from: number, to: number, step: number, filled: number): number {
    const { times, keys, values } = chunk.rows;
    const source = chunk.text && viewOf(chunk.text.bytes);
    const sourceLength = chunk.text?.bytes.length ?? 0;
    let size = filled;
    for (let row = from; row < to; row += step) {
      if (size + MAX_LINE_BYTES > this.#scratch.length) {
        this.#scratch = Buffer.concat([this.#scratch], 2 * size + MAX_LINE_BYTES);
        this.#view = viewOf(this.#scratch);
      }
      const span = chunk.text?.spans[row] ?? -1;
      if (source && span >= 0) size = copyLine(source, sourceLength, span, this.#view, size);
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

/** Copies 40 bytes whatever the length, in five words: what follows the line is written over by the next. */
function copyLine(source: DataView, sourceLength: number, span: number, target: DataView, size: number): number {
  const start = span >> LENGTH_BITS;
  const length = span & ((1 << LENGTH_BITS) - 1);
  // The word in which the line ends must not be a NaN, whose bits might not survive; its seventh byte would be 0xF0 or more.
  if (length <= 40 && start + 40 <= sourceLength && source.getUint8(start + (((length - 1) | 7) - 1)) < 0xf0) {
    target.setFloat64(size, source.getFloat64(start, true), true);
    target.setFloat64(size + 8, source.getFloat64(start + 8, true), true);
    target.setFloat64(size + 16, source.getFloat64(start + 16, true), true);
    target.setFloat64(size + 24, source.getFloat64(start + 24, true), true);
    target.setFloat64(size + 32, source.getFloat64(start + 32, true), true);
  } else for (let i = 0; i < length; i++) target.setUint8(size + i, source.getUint8(start + i));
  target.setUint8(size + length, LF);
  return size + length + 1;
}
