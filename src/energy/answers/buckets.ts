import type { DayCells } from '../day-cells.js';
import type { Draw, Times } from '../store.js';

type Watts = (number | null)[];

/** Loads thinned to even steps of time. Each keeps its least and greatest, so no peak is lost. */
export class Buckets {
  readonly #from: number;
  readonly #to: number;
  readonly #step: number;
  readonly #energy: Float64Array;
  readonly #length: Float64Array;
  readonly #least: Float64Array;
  readonly #greatest: Float64Array;

  constructor({ from, to }: Times, step: number) {
    const size = (to - from) / step;
    [this.#from, this.#to, this.#step] = [from, to, step];
    this.#energy = new Float64Array(size);
    this.#length = new Float64Array(size);
    this.#least = new Float64Array(size).fill(Infinity);
    this.#greatest = new Float64Array(size).fill(-Infinity);
  }

  readonly draw: Draw = (from, to, value) => this.#add(from, to, value, 1, value, value);

  /** Those that start before a time. */
  drawCells({ start, grid: { size, starts }, energy, observed, least, greatest }: DayCells, until: number): void {
    for (let cell = 0; cell < size && start + starts[cell] < until; cell++) {
      if (least[cell] > greatest[cell]) continue;
      const mean = Math.max(least[cell], Math.min(greatest[cell], energy[cell] / observed[cell]));
      const share = observed[cell] / (starts[cell + 1] - starts[cell]);
      this.#add(
        start + starts[cell],
        Math.min(until, start + starts[cell + 1]),
        mean,
        share,
        least[cell],
        greatest[cell],
      );
    }
  }

  watts(): { min: Watts; max: Watts; mean: Watts } {
    const column = (of: (bucket: number) => number): Watts =>
      Array.from(this.#length, (length, i) => (length > 0 ? Math.round(of(i)) / 1000 : null));
    return {
      min: column((i) => this.#least[i]),
      max: column((i) => this.#greatest[i]),
      mean: column((i) => this.#energy[i] / this.#length[i]),
    };
  }

  /** @param share of the time between `from` and `to` in which there was a load. */
  #add(from: number, to: number, mean: number, share: number, least: number, greatest: number): void {
    const end = Math.min(to, this.#to) - this.#from;
    let at = Math.max(0, from - this.#from);
    for (let i = Math.floor(at / this.#step); at < end; at = ++i * this.#step) {
      const length = (Math.min(end, (i + 1) * this.#step) - at) * share;
      this.#energy[i] += mean * length;
      this.#length[i] += length;
      this.#least[i] = Math.min(this.#least[i], least);
      this.#greatest[i] = Math.max(this.#greatest[i], greatest);
    }
  }
}
