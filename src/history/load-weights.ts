/** Distinct loads in milliwatts, rising, each with how many reports had it or for how long it was held. */
export interface Weights {
  readonly loads: Int32Array;
  readonly weights: Float64Array;
}

/** Fewer reports than this are never worth sorting in before the end. */
const LEAST_BACKLOG = 8192;

export function sortedWeights(byLoad: ReadonlyMap<number, number>): Weights {
  const loads = Int32Array.from(byLoad.keys()).sort();
  return { loads, weights: Float64Array.from(loads, (load) => byLoad.get(load) ?? 0) };
}

/** Counts one plug's reports by load. They are sorted in now and then, so memory follows the distinct loads. */
export class LoadCounts {
  #counted: Weights = { loads: new Int32Array(), weights: new Float64Array() };
  #backlog = new Int32Array(16);
  #size = 0;
  /** Most plugs are idle most of the time. The backlog takes only the first of these. */
  #zeros = 0;

  add(load: number): void {
    if (load === 0 && this.#zeros++ > 0) return;
    this.#backlog[this.#size++] = load;
    if (this.#size < this.#backlog.length) return;
    if (this.#size >= Math.max(LEAST_BACKLOG, this.#counted.loads.length)) this.counted();
    else {
      const grown = new Int32Array(2 * this.#size);
      grown.set(this.#backlog);
      this.#backlog = grown;
    }
  }

  counted(): Weights {
    const added = this.#backlog.subarray(0, this.#size).sort();
    const old = this.#counted;
    const loads = new Int32Array(old.loads.length + added.length);
    const weights = new Float64Array(loads.length);
    let size = 0;
    for (let i = 0, j = 0; i < old.loads.length || j < added.length; ) {
      const isOld = j === added.length || (i < old.loads.length && old.loads[i] <= added[j]);
      const load = isOld ? old.loads[i] : added[j++];
      if (size === 0 || loads[size - 1] !== load) loads[size++] = load;
      weights[size - 1] += isOld ? old.weights[i++] : load === 0 ? this.#zeros : 1;
    }
    [this.#size, this.#zeros] = [0, 0];
    this.#counted = { loads: loads.slice(0, size), weights: weights.slice(0, size) };
    return this.#counted;
  }
}
