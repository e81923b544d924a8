import { appendFileSync, statSync } from 'node:fs';
import { type Destination, writeFailure } from '../../sinks/destination.js';

/** A file that only grows: a combiner that starts again must not replace the results that it wrote before. */
export class AppendedFile implements Destination {
  readonly #path: string;
  isEmpty: boolean;

  constructor(path: string) {
    this.#path = path;
    this.isEmpty = !statSync(path, { throwIfNoEntry: false })?.size;
  }

  async write(text: string | Uint8Array): Promise<void> {
    try {
      appendFileSync(this.#path, text);
    } catch (error) {
      throw writeFailure(this.#path, error as Error);
    }
    if (text.length > 0) this.isEmpty = false;
  }

  async close(): Promise<void> {}
}
