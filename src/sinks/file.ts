import { closeSync, openSync, writeFileSync } from 'node:fs';
import { type Destination, writeFailure } from './destination.js';

/** A file that is replaced only on the first write, so that a run which can't start leaves the old one whole. */
export class FileDestination implements Destination {
  isEmpty = true;
  readonly #path: string;
  #descriptor: number | undefined;

  constructor(path: string) {
    this.#path = path;
  }

  async write(text: string | Uint8Array): Promise<void> {
    this.isEmpty = false;
    try {
      this.#descriptor ??= openSync(this.#path, 'w');
      writeFileSync(this.#descriptor, text);
    } catch (error) {
      throw writeFailure(this.#path, error as Error);
    }
  }

  async close(): Promise<void> {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
    this.#descriptor = undefined;
  }
}
