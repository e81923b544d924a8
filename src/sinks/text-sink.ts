import type { WindowResult } from '../models/results.js';
import type { Destination } from './destination.js';
import type { Format, Sink } from './sink.js';

/** Results in a format, to a destination. */
export class TextSink implements Sink {
  readonly #format: Format;
  readonly #destination: Destination;

  constructor(format: Format, destination: Destination) {
    this.#format = format;
    this.#destination = destination;
  }

  async write(results: readonly WindowResult[]): Promise<void> {
    const text = this.#format.render(results);
    if (text !== '') await this.#destination.write(this.#destination.isEmpty ? this.#format.header + text : text);
  }

  async close(complete: boolean): Promise<void> {
    try {
      if (complete && this.#destination.isEmpty) await this.#destination.write(this.#format.header);
    } finally {
      await this.#destination.close();
    }
  }
}
