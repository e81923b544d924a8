import { InputError } from './errors.js';
import { MAX_PLUGS } from './limits.js';

/** So many new names, with under two rows for each, are a flood. */
export const FLOOD_NAMES = 131_072;
/** A live job takes new names again once it has refused none for this long. */
const CALM_MS = 60_000;

export class TooManyPlugsError extends InputError {
  /** The batches that a flood has filled are not worth the wait. */
  readonly abandonsBatches = true;
}

/** Refuses a new plug when there are too many, or, much sooner, when nearly every row names a new one. */
export class NameLimit {
  readonly #most: number;
  readonly #refusesFloods: boolean;
  /** Since rows last outnumbered new names. */
  #names = 0;
  #rows = 0;
  #refusedAt = Infinity;

  constructor(most: number = MAX_PLUGS, refusesFloods: boolean = false) {
    this.#most = most;
    this.#refusesFloods = refusesFloods;
  }

  /** Someone who has set the limit expects that many. */
  static of(maxPlugs: number | undefined): NameLimit {
    return new NameLimit(maxPlugs, maxPlugs === undefined);
  }

  countRows(rows: number): void {
    this.#rows += rows;
    if (this.#rows >= 2 * this.#names) this.#startAnew();
  }

  /** Call before a plug is added to so many. */
  admit(known: number): void {
    if (known >= this.#most) {
      const mend = this.#most < MAX_PLUGS ? ', or raise --max-plugs' : '';
      throw new TooManyPlugsError(
        `the input names more than ${this.#most} plugs; check that its plug column holds plug names${mend}`,
      );
    }
    if (!this.#refusesFloods || this.#names++ < FLOOD_NAMES) return;
    this.#names = FLOOD_NAMES;
    if (performance.now() - this.#refusedAt > CALM_MS) {
      this.#startAnew();
      return;
    }
    this.#refusedAt = performance.now();
    throw new TooManyPlugsError(
      `the input names more than ${FLOOD_NAMES} plugs in a row, nearly each only once; ` +
        `check that its plug column holds plug names, or allow that many with --max-plugs ${MAX_PLUGS}`,
    );
  }

  #startAnew(): void {
    this.#names = 0;
    this.#rows = 0;
    this.#refusedAt = Infinity;
  }
}
