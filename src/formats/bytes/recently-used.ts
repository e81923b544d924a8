/** Once the first tries are spent, one call of `mayTry` in so many gets one. */
const CALLS_A_TRY = 64;

/** The few ways of writing a row that have been learned, the most used ones first. */
export class RecentlyUsed<T> {
  readonly items: T[] = [];
  readonly #most: number;
  #tries: number;

  constructor(most: number) {
    this.#most = most;
    this.#tries = 2 * most;
  }

  /** Moves the item a place to the front. */
  use(place: number): void {
    if (place === 0) return;
    const { items } = this;
    const item = items[place];
    items[place] = items[place - 1];
    items[place - 1] = item;
  }

  /** Whether to try to learn another. That is slow, and must not go on where every row is different. */
  mayTry(): boolean {
    this.#tries = Math.min(2 * this.#most, this.#tries + 1 / CALLS_A_TRY);
    if (this.#tries < 1) return false;
    this.#tries--;
    return true;
  }

  /** Where there is no room, it takes the last one's place. */
  add(item: T): void {
    this.items[Math.min(this.items.length, this.#most - 1)] = item;
  }
}
