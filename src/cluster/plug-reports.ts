import type { PlugLevels } from '../models/model.js';
import type { PlugStates } from '../pipeline/plug-states.js';
import type { Loads } from '../readings/cleaner.js';
import type { PlugName } from '../readings/plug-registry.js';
import { withRoom } from '../windows/levels.js';
import type { Names, Partial } from './partial.js';
import { VarintWriter } from './varints.js';

/** What a shard's partials say of its plugs. Each column is valid until the same method is called again. */
export class PlugReports {
  readonly #plugs: readonly PlugName[];
  /** The names of the first `#spelled` plugs. */
  readonly #names = new VarintWriter();
  #spelled = 0;
  #told = { plugs: 0, bytes: 0 };
  #isChanged = new Uint8Array(0);
  #changed = new Int32Array(0);
  #quotients = new Float64Array(0);

  /** @param plugs a list that only grows. */
  constructor(plugs: readonly PlugName[]) {
    this.#plugs = plugs;
  }

  /** The next names will be all of them, so that a combiner can begin there. */
  startAnew(): void {
    this.#told = { plugs: 0, bytes: 0 };
  }

  newNames(): Names {
    for (; this.#spelled < this.#plugs.length; this.#spelled++) {
      const { house, household, plug } = this.#plugs[this.#spelled];
      for (const part of [house, household, plug]) this.#names.text(part);
    }
    const [{ bytes }, before] = [this.#names, this.#told];
    this.#told = { plugs: this.#spelled, bytes: bytes.length };
    return { first: before.plugs, bytes: bytes.subarray(before.bytes) };
  }

  /** Of the plugs that have a reading in one of the blocks. */
  levels(blocks: readonly Loads[], series: readonly PlugLevels[]): Partial['levels'] {
    const keys = this.#keysIn(blocks);
    const length = 2 * series.length * keys.length;
    this.#quotients = withRoom(this.#quotients, length);
    const quotients = this.#quotients;
    let at = 0;
    for (const levels of series) {
      for (let i = 0; i < keys.length; i++) {
        const quotient = levels.quotientOf(keys[i]);
        quotients[at++] = quotient[0];
        quotients[at++] = quotient[1];
      }
    }
    return { keys, quotients: quotients.subarray(0, length) };
  }

  /** In rising order. */
  #keysIn(blocks: readonly Loads[]): Int32Array {
    const { length } = this.#plugs;
    this.#isChanged = withRoom(this.#isChanged, length);
    this.#changed = withRoom(this.#changed, length);
    const [isChanged, changed] = [this.#isChanged, this.#changed];
    for (const { keys } of blocks) for (let i = 0; i < keys.length; i++) isChanged[keys[i]] = 1;
    let count = 0;
    for (let key = 0; key < length; key++) {
      changed[count] = key;
      count += isChanged[key];
    }
    isChanged.fill(0);
    return changed.subarray(0, count);
  }
}

export const NONE_HEARD: Partial['heard'] = {
  keys: new Int32Array(0),
  ages: new Float64Array(0),
  loads: new Int32Array(0),
};

/** The plugs whose last reading is from `since` on. */
export function heardSince({ seenBefore, lastLoad }: PlugStates, since: number, end: number): Partial['heard'] {
  const { length } = seenBefore;
  const [keys, ages, loads] = [new Int32Array(length), new Float64Array(length), new Int32Array(length)];
  let count = 0;
  for (let key = 0; key < length; key++) {
    if (seenBefore[key] <= since) continue;
    keys[count] = key;
    ages[count] = end + 1 - seenBefore[key];
    loads[count++] = lastLoad[key];
  }
  return { keys: keys.subarray(0, count), ages: ages.subarray(0, count), loads: loads.subarray(0, count) };
}
