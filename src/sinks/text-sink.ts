import type { WindowResult } from '../models/results.js';
import { type Destination, type Mark, OutputError } from './destination.js';
import type { Format, Progress, Sink } from './sink.js';

/** Results in a format, to a destination. */
export class TextSink<Row = WindowResult> implements Sink<Row> {
  readonly name: string;
  readonly progress: Progress<{ format: string; mark: Mark | undefined }>;
  readonly #format: Format<Row>;
  readonly #destination: Destination;

  constructor(format: Format<Row>, destination: Destination, name: string = 'out') {
    this.name = name;
    this.#format = format;
    this.#destination = destination;
    const file = destination.rewindable;
    this.progress = {
      save: () => ({ format: format.name, mark: file?.mark() }),
      sync: async () => file?.sync(),
      restore: (saved) => {
        file?.resume(saved.mark);
        if (destination.isEmpty || saved.format === format.name) return;
        throw new OutputError(
          `${file?.mark().path} was begun as ${saved.format}; keep to that, or name a new --out file`,
        );
      },
    };
  }

  async write(results: readonly Row[]): Promise<void> {
    const text = this.#format.render(results);
    if (text !== '') await this.#destination.write(this.#destination.isEmpty ? this.#format.header + text : text);
  }

  async close(complete: boolean): Promise<void> {
    try {
      // Even an empty write cuts a resumed file back to its mark.
      if (complete) await this.#destination.write(this.#destination.isEmpty ? this.#format.header : '');
    } finally {
      await this.#destination.close();
    }
  }
}
