import type { WindowResult } from '../models/results.js';
import { type Destination, OutputError } from './destination.js';
import type { Mark } from './file-mark.js';
import type { Format, Progress, Sink } from './sink.js';

/** A rotation is looked for before each write that follows a pause, and this often while a job runs flat out. */
const ROTATION_CHECK_MS = 25;
const PAUSE_MS = 1;

interface Saved {
  readonly format: string;
  readonly mark: Mark | undefined;
}

/** Results in a format, to a destination. */
export class TextSink<Row = WindowResult> implements Sink<Row> {
  readonly name: string;
  readonly progress: Progress<Saved>;
  readonly #format: Format<Row>;
  readonly #destination: Destination;
  #checkedAt = -Infinity;
  #wroteAt = -Infinity;

  constructor(format: Format<Row>, destination: Destination, name: string = 'out') {
    this.name = name;
    this.#format = format;
    this.#destination = destination;
    const file = destination.rewindable;
    // A run that writes to stdout keeps the place in the file for the next one.
    let earlier: Saved | undefined;
    this.progress = {
      save: () => {
        destination.followRotation?.(format.header);
        return (!file && earlier) || { format: format.name, mark: file?.mark() };
      },
      sync: async () => file?.sync(),
      committed: () => file?.committed(),
      awaitsCommit: () => file?.awaitsCommit() ?? false,
      restore: (saved) => {
        earlier = saved;
        const isBegun = file?.resume(saved?.mark, format.header);
        if (!saved || !isBegun || saved.format === format.name) return;
        throw new OutputError(
          `${file?.mark().path} was begun as ${saved.format}; keep to that, or name a new --out file`,
        );
      },
    };
  }

  async write(results: readonly Row[]): Promise<void> {
    const destination = this.#destination;
    const rendered = this.#format.render(results);
    const text = destination.rewindable?.withoutRepeats(rendered) ?? rendered;
    if (text === '') return;
    const now = performance.now();
    if (now - this.#wroteAt >= PAUSE_MS || now - this.#checkedAt >= ROTATION_CHECK_MS) {
      this.#checkedAt = now;
      destination.followRotation?.(this.#format.header);
    }
    this.#wroteAt = now;
    await destination.write(destination.isEmpty ? this.#format.header + text : text);
  }

  async reopen(): Promise<void> {
    this.#destination.followRotation?.(this.#format.header);
  }

  async close(complete: boolean): Promise<void> {
    try {
      if (complete) await this.reopen();
      // Even an empty write cuts a resumed file back to its mark.
      if (complete) await this.#destination.write(this.#destination.isEmpty ? this.#format.header : '');
    } finally {
      await this.#destination.close();
    }
  }
}
