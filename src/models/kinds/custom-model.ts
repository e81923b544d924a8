import type { Loads } from '../../readings/cleaner.js';
import { MAX_MILLIWATTS } from '../../readings/limits.js';
import { GivenLevels } from '../../windows/given-levels.js';
import { type Fraction, withRoom } from '../../windows/levels.js';
import { SortedByKey } from '../../windows/sorted-by-key.js';
import { SortedValues } from '../../windows/sorted-values.js';
import { type MergedLevel, type Model, type PlugLevels, sliding } from '../model.js';

/** Levels are rounded to microwatts, so that the rounding of a sum does not make one of two equal levels the greater. */
const PER_MILLIWATT = 1000;

/** A model of your own. */
export interface CustomModel {
  /** As results show it: a letter, then up to 63 letters, digits, `.`, `_` and `-`. */
  readonly name: string;
  /**
   * The level, in watts, of one plug's readings in the window, or of all plugs' for the threshold. They come in
   * rising order, and there is at least one. The array is used again after the call.
   */
  level(watts: Float64Array): number;
}

/** In microwatts, from milliwatts in rising order. */
type LevelOf = (sorted: Int32Array) => number;

/** Any function of the sorted readings. Nothing is known of it, so each batch costs a pass over the window. */
export function customModel(definition: CustomModel): Model {
  const levelOf = inMicrowatts(definition);
  return {
    name: definition.name,
    levels: (loads) => (window) =>
      sliding(loads, () => new CustomLevels(levelOf))(window).map((levels) => levels.read()),
    plugLevels: (loads) => (window) =>
      sliding(loads, () => new SortedByKey())(window).map((sorted) => plugLevels(sorted, levelOf)),
    threshold: () => mergedLevel(levelOf),
    readsValues: ['entering', 'leaving'],
  };
}

function inMicrowatts(definition: CustomModel): LevelOf {
  let scratch = new Float64Array(0);
  return (sorted) => {
    scratch = withRoom(scratch, sorted.length);
    const watts = scratch.subarray(0, sorted.length);
    for (let i = 0; i < sorted.length; i++) watts[i] = sorted[i] / 1000;
    const level = definition.level(watts);
    const most = MAX_MILLIWATTS / 1000;
    if (typeof level === 'number' && level >= 0 && level <= most) return Math.round(level * 1000 * PER_MILLIWATT);
    throw new RangeError(`the model ${definition.name} gave the level ${level}; return watts from 0 to ${most}`);
  };
}

function plugLevels(sorted: SortedByKey, levelOf: LevelOf): PlugLevels {
  return {
    quotientOf(key): [number, number] {
      const values = sorted.valuesOf(key);
      return values.length === 0 ? [0, 0] : [levelOf(values), PER_MILLIWATT];
    },
  };
}

function overall({ values }: SortedValues, levelOf: LevelOf): Fraction | undefined {
  return values.length === 0 ? undefined : { numerator: BigInt(levelOf(values)), denominator: BigInt(PER_MILLIWATT) };
}

/** Asks again only for the plugs whose readings have changed. */
class CustomLevels {
  readonly #levelOf: LevelOf;
  readonly #byKey = new SortedByKey();
  readonly #all = new SortedValues();
  readonly #changed = new Set<number>();
  readonly #levels = new GivenLevels();
  /** Blocks wait here until levels are asked for, so that a restart merges its whole window at once. */
  readonly #entering: Int32Array[] = [];
  readonly #leaving: Int32Array[] = [];

  constructor(levelOf: LevelOf) {
    this.#levelOf = levelOf;
  }

  add(block: Loads): void {
    this.#byKey.add(block);
    this.#entering.push(block.values);
    for (const key of block.keys) this.#changed.add(key);
  }

  remove(block: Loads): void {
    this.#byKey.remove(block);
    this.#leaving.push(block.values);
    for (const key of block.keys) this.#changed.add(key);
  }

  read(): GivenLevels {
    const levels = this.#levels;
    if (this.#changed.size === 0) return levels;
    const plugs = plugLevels(this.#byKey, this.#levelOf);
    for (const key of this.#changed) levels.set(key, ...plugs.quotientOf(key));
    this.#changed.clear();
    this.#all.add(this.#entering.splice(0));
    this.#all.remove(this.#leaving.splice(0));
    levels.size = this.#all.values.length;
    levels.threshold = overall(this.#all, this.#levelOf);
    return levels;
  }
}

function mergedLevel(levelOf: LevelOf): MergedLevel {
  const all = new SortedValues();
  return (_end, entering, leaving) => {
    all.add(entering.map(({ values }) => values));
    all.remove(leaving.map(({ values }) => values));
    return overall(all, levelOf);
  };
}
