import type { Span } from '../../readings/holds.js';

/** Longer spans would have a chart of any time look through the spans of many others. */
const LONGEST_MS = 3_600_000;

/** Joins a plug's spans for as long as its load stays the same, which it mostly does, so that fewer are stored. */
export class SteadyLoads {
  readonly #onSpan: (span: Span, drawnTo: number) => void;
  /** By plug: what has yet to be passed on. Nothing, if it ends where it starts. */
  readonly #starts: number[] = [];
  readonly #ends: number[] = [];
  readonly #values: number[] = [];

  constructor(onSpan: (span: Span, drawnTo: number) => void) {
    this.#onSpan = onSpan;
  }

  add(span: Span, drawnTo: number): void {
    const { key, from, to, value } = span;
    while (this.#starts.length <= key) for (const column of [this.#starts, this.#ends, this.#values]) column.push(0);
    if (drawnTo < to) {
      this.#passOn(key);
      this.#onSpan(span, drawnTo);
      return;
    }
    if (this.#values[key] !== value || this.#ends[key] !== from || to - this.#starts[key] > LONGEST_MS) {
      this.#passOn(key);
      this.#starts[key] = from;
      this.#values[key] = value;
    }
    this.#ends[key] = to;
  }

  /** Passes on all that it has. */
  flush(): void {
    for (let key = 0; key < this.#starts.length; key++) this.#passOn(key);
  }

  #passOn(key: number): void {
    const [from, to] = [this.#starts[key], this.#ends[key]];
    this.#starts[key] = to;
    if (to > from) this.#onSpan({ key, from, to, value: this.#values[key] }, to);
  }
}
