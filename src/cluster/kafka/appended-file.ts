import { appendFileSync, statSync } from 'node:fs';
import { type Destination, writeFailure } from '../../sinks/destination.js';

/** A file that only grows: a combiner that starts again must not replace the results that it wrote before. */
export class AppendedFile implements Destination {
  readonly #path: string;
  #hasWritten = false;

  constructor(path: string) {
    this.#path = path;
  }

  /** Asked of the file each time, since it may have been rotated. A pipe or a device has no size to go by. */
  get isEmpty(): boolean {
    const stats = statSync(this.#path, { throwIfNoEntry: false });
    return stats?.isFile() === false ? !this.#hasWritten : !stats?.size;
  }

  async write(text: string | Uint8Array): Promise<void> {
    try {
      appendFileSync(this.#path, text);
    } catch (error) {
      throw writeFailure(this.#path, error as Error);
    }
    if (text.length > 0) this.#hasWritten = true;
  }

  async close(): Promise<void> {}
}
