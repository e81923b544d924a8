import type { SimulatedPlug } from './houses.js';
import type { Reports } from './meters.js';

const CHUNK_BYTES = 256 * 1024;
/** Texts are copied as whole 16-byte fields, and what spills past a text's end is overwritten by the next. */
const FIELD_BYTES = 16;
/** More than a report's two lines and their spill. */
const REPORT_BYTES = 192;
const ID_SPLIT = 1000;
const ZERO = 0x30;
const POINT = 0x2e;
const LOAD = 0x312c; // ",1", little-endian
const WORK = 0x302c; // ",0"

/** "000" to "999", little-endian. */
const TRIPLES = Int32Array.from({ length: 1000 }, (_, value) =>
  Buffer.from(String(value).padStart(3, '0')).readIntLE(0, 3),
);

/** Short ASCII texts, kept as words because four word copies beat a byte loop or a call to `set`. */
class Texts {
  readonly #words: DataView;
  readonly #lengths: Uint8Array;

  constructor(count: number) {
    this.#words = new DataView(new ArrayBuffer(count * FIELD_BYTES));
    this.#lengths = new Uint8Array(count);
  }

  set(index: number, text: string): void {
    if (text.length > FIELD_BYTES) throw new RangeError(`"${text}" is longer than ${FIELD_BYTES} bytes.`);
    for (let at = 0; at < text.length; at++) this.#words.setUint8(index * FIELD_BYTES + at, text.charCodeAt(at));
    this.#lengths[index] = text.length;
  }

  /** Returns the position after the text. */
  copy(index: number, out: DataView, at: number): number {
    const words = this.#words;
    const from = index * FIELD_BYTES;
    out.setInt32(at, words.getInt32(from, true), true);
    out.setInt32(at + 4, words.getInt32(from + 4, true), true);
    out.setInt32(at + 8, words.getInt32(from + 8, true), true);
    out.setInt32(at + 12, words.getInt32(from + 12, true), true);
    return at + this.#lengths[index];
  }
}

/** Spells reports as DEBS lines, a load row and a work row for each, straight into chunks of bytes. */
export class LineWriter {
  readonly #endings: Texts;
  readonly #hasWork: boolean;
  readonly #timestamp = new Texts(1);
  // The last id is kept as its thousands, already spelled, and the rest: it outgrows 32 bits within a month.
  readonly #idPrefix = new Texts(1);
  #idThousands = 0;
  #idRest = 0;
  #out = new DataView(new ArrayBuffer(CHUNK_BYTES));
  #length = 0;

  constructor(plugs: readonly SimulatedPlug[], hasWork: boolean = true) {
    this.#hasWork = hasWork;
    this.#endings = new Texts(plugs.length);
    for (const [index, { plug, household, house }] of plugs.entries()) {
      this.#endings.set(index, `,${plug},${household},${house}\n`);
    }
  }

  /** Returns the chunks that these reports filled, most often none. */
  write({ second, count, plug, milliwatts, wattHours }: Reports): Uint8Array[] {
    const full: Uint8Array[] = [];
    this.#timestamp.set(0, `,${second},`);
    for (let index = 0; index < count; index++) {
      if (this.#length > CHUNK_BYTES - REPORT_BYTES) full.push(this.take());
      this.#writeLine(milliwatts[index], LOAD, plug[index]);
      if (this.#hasWork) this.#writeLine(wattHours[index], WORK, plug[index]);
    }
    return full;
  }

  /** Hands over the lines written since the last chunk, in a buffer that the writer never touches again. */
  take(): Uint8Array {
    const chunk = new Uint8Array(this.#out.buffer, 0, this.#length);
    this.#out = new DataView(new ArrayBuffer(CHUNK_BYTES));
    this.#length = 0;
    return chunk;
  }

  #writeLine(thousandths: number, property: number, plug: number): void {
    const out = this.#out;
    let at = this.#writeId(out, this.#length);
    at = this.#timestamp.copy(0, out, at);
    at = writeDecimal(out, at, thousandths);
    out.setUint16(at, property, true);
    this.#length = this.#endings.copy(plug, out, at + 2);
  }

  #writeId(out: DataView, start: number): number {
    if (++this.#idRest === ID_SPLIT) {
      this.#idRest = 0;
      this.#idPrefix.set(0, String(++this.#idThousands));
    }
    if (this.#idThousands === 0) return writeInteger(out, start, this.#idRest);
    return writeTriple(out, this.#idPrefix.copy(0, out, start), this.#idRest);
  }
}

function writeTriple(out: DataView, at: number, value: number): number {
  out.setInt32(at, TRIPLES[value], true);
  return at + 3;
}

function writeInteger(out: DataView, at: number, value: number): number {
  if (value >= 1000) return writeTriple(out, writeInteger(out, at, (value / 1000) | 0), value % 1000);
  const leadingZeros = value < 10 ? 2 : value < 100 ? 1 : 0;
  out.setInt32(at, TRIPLES[value] >> (8 * leadingZeros), true);
  return at + 3 - leadingZeros;
}

/** As the recording spells it, without trailing zeros: `19.927`, `9.8`, `0`. */
function writeDecimal(out: DataView, start: number, thousandths: number): number {
  let at = writeInteger(out, start, (thousandths / 1000) | 0);
  const fraction = thousandths % 1000;
  if (fraction === 0) return at;
  out.setUint8(at, POINT);
  at = writeTriple(out, at + 1, fraction);
  while (out.getUint8(at - 1) === ZERO) at--;
  return at;
}
