import { InputError } from '../../readings/errors.js';
import type { Input } from './input.js';

/** A pipe. What has been read stays in memory until it is released, so that a reader can go back to it. */
export class OnceInput implements Input {
  readonly name: string;
  readonly #source: AsyncIterator<Buffer>;
  readonly #kept: Buffer[] = [];
  #keptFrom = 0;
  #end = 0;
  /** Shared, so that a reader that gave up while waiting loses nothing. */
  #pulling: Promise<boolean> | undefined;

  constructor(name: string, source: AsyncIterable<Buffer>) {
    this.name = name;
    this.#source = source[Symbol.asyncIterator]();
  }

  async *read(from: number): AsyncGenerator<Buffer> {
    for (let offset = from; ; ) {
      while (offset >= this.#end) {
        this.#pulling ??= this.#pull();
        if (!(await this.#pulling)) return;
        if (this.#end < from) this.release(this.#end);
      }
      const data = this.#keptAt(offset);
      offset += data.length;
      yield data;
    }
  }

  release(offset: number): void {
    while (this.#kept.length > 0 && this.#keptFrom + this.#kept[0].length <= offset) {
      this.#keptFrom += this.#kept[0].length;
      this.#kept.shift();
    }
  }

  #keptAt(offset: number): Buffer {
    if (offset < this.#keptFrom) {
      throw new InputError(`${this.name} can't go back to byte ${offset}; send a file, or start the pipe again`);
    }
    let index = this.#kept.length;
    let start = this.#end;
    while (start > offset) start -= this.#kept[--index].length;
    return this.#kept[index].subarray(offset - start);
  }

  async #pull(): Promise<boolean> {
    const { done, value } = await this.#source.next();
    if (done) return false;
    this.#kept.push(value);
    this.#end += value.length;
    this.#pulling = undefined;
    return true;
  }
}
