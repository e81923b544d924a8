import { resize } from '../round.js';

/** An error fades by this factor with each later one. */
const FADING = 1 - 1 / 256;
/** How much worse than another candidate the similar slices may have been, and still weigh as much. */
const HEAD_START = 1.1;

/** Three forecasts for each plug, or for each house. */
export interface Candidates {
  readonly similar: Float64Array;
  readonly now: Float64Array;
  readonly formula: Float64Array;
}

const COLUMNS = ['similar', 'now', 'formula', 'count'] as const;

/** Fading sums: of each candidate's absolute errors, and of how many there were. */
export type RecentErrors = Record<(typeof COLUMNS)[number], Float64Array>;

export function noRecentErrors(): RecentErrors {
  const none = new Float64Array(0);
  return { similar: none, now: none, formula: none, count: none };
}

/** Weighs the candidates by their recent errors: equally at first, and then more and more in favour of the best. */
export class Blend {
  readonly #errors: RecentErrors;
  /** Each key's add up to 1. */
  #weights: Candidates | undefined;

  constructor(errors: RecentErrors) {
    this.#errors = errors;
  }

  /** In whole milliwatts. */
  of({ similar, now, formula }: Candidates): Float64Array {
    if (this.#weights?.now.length !== now.length) this.#weights = this.#weigh(now.length);
    const weights = this.#weights;
    const blended = new Float64Array(now.length);
    for (let key = 0; key < now.length; key++) {
      blended[key] = Math.round(
        weights.similar[key] * similar[key] +
          weights.now[key] * Math.round(now[key]) +
          weights.formula[key] * formula[key],
      );
    }
    return blended;
  }

  score({ similar, now, formula }: Candidates, means: Float64Array): void {
    const errors = this.#errors;
    for (let key = 0; key < now.length; key++) {
      const actual = Math.round(means[key]);
      if (!(now[key] >= 0 && actual >= 0)) continue;
      errors.similar[key] = FADING * errors.similar[key] + Math.abs(similar[key] - actual);
      errors.now[key] = FADING * errors.now[key] + Math.abs(Math.round(now[key]) - actual);
      errors.formula[key] = FADING * errors.formula[key] + Math.abs(formula[key] - actual);
      errors.count[key] = FADING * errors.count[key] + 1;
    }
    this.#weights = undefined;
  }

  forget(keys: readonly number[]): void {
    for (const key of keys) for (const name of COLUMNS) this.#errors[name][key] = 0;
    this.#weights = undefined;
  }

  #weigh(length: number): Candidates {
    const errors = this.#errors;
    resize(errors, COLUMNS, length);
    const [similar, now, formula] = [0, 1, 2].map(() => new Float64Array(length));
    for (let key = 0; key < length; key++) {
      const power = 2 * Math.sqrt(errors.count[key]);
      // A milliwatt more, since a plug that is always off has no errors at all.
      const ofSimilar = errors.similar[key] / HEAD_START + 1;
      const ofNow = errors.now[key] + 1;
      const ofFormula = errors.formula[key] + 1;
      const least = Math.min(ofSimilar, ofNow, ofFormula);
      similar[key] = (least / ofSimilar) ** power;
      now[key] = (least / ofNow) ** power;
      formula[key] = (least / ofFormula) ** power;
      const total = similar[key] + now[key] + formula[key];
      similar[key] /= total;
      now[key] /= total;
      formula[key] /= total;
    }
    return { similar, now, formula };
  }
}
