import { type Times, timesIn } from './parquet/row-groups.js';

/** What an archive's one writer knows of its files, each of which it reads at most once. */
export class FileTimes {
  readonly #known = new Map<string, Times>();

  async of(path: string): Promise<Times> {
    const times = this.#known.get(path) ?? (await timesIn(path));
    this.#known.set(path, times);
    return times;
  }

  note(path: string, times: Times): void {
    this.#known.set(path, times);
  }

  forget(path: string): void {
    this.#known.delete(path);
  }
}
