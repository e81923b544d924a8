import type { WindowResult } from '../models/results.js';
import { type Destination, OutputError } from './destination.js';
import type { Mark } from './file-mark.js';
import type { Format, Progress, Sink } from './sink.js';
import { TextBytes } from './text-bytes.js';

/** A rotation is looked for before each write that follows a pause, and this often while a job runs flat out. */
const ROTATION_CHECK_MS = 25;
const PAUSE_MS = 1;
const MOST_GATHERED_BYTES = 256 << 10;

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
  readonly #gathers: boolean;
  readonly #text = new TextBytes();
  /** Set while text is gathered. */
  #deadline: NodeJS.Immediate | undefined;
  /** A write that is under way, or that has failed. */
  #writing: Promise<void> | undefined;

  /** @param gathers whether batches that follow each other without a pause may share a write, at the loop's next turn. */
  constructor(format: Format<Row>, destination: Destination, name: string = 'out', gathers: boolean = false) {
    this.#gathers = gathers;
    this.name = name;
    this.#format = format;
    this.#destination = destination;
    const file = destination.rewindable;
    // A run that writes to stdout keeps the place in the file for the next one.
    let earlier: Saved | undefined;
    this.progress = {
      save: () => {
        void this.#flush();
        destination.followRotation?.(format.header);
        return (!file && earlier) || { format: format.name, mark: file?.mark() };
      },
      sync: async () => {
        await this.#writing;
        await file?.sync();
      },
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

  write(results: readonly Row[]): void | Promise<void> {
    if (this.#writing) return this.#writing.then(() => this.write(results));
    this.#render(results);
    if (this.#deadline) return this.#text.length < MOST_GATHERED_BYTES ? undefined : this.#flush();
    if (this.#text.length === 0) return undefined;
    const now = performance.now();
    const isPrompt = now - this.#wroteAt < PAUSE_MS;
    if (!isPrompt || now - this.#checkedAt >= ROTATION_CHECK_MS) {
      this.#checkedAt = now;
      this.#destination.followRotation?.(this.#format.header);
    }
    if (!isPrompt || !this.#gathers) return this.#flush();
    this.#deadline = setImmediate(() => this.#flush());
    return undefined;
  }

  /** Resolves once the destination has all that was written before the call. */
  async flush(): Promise<void> {
    await this.#flush();
  }

  async reopen(): Promise<void> {
    const writing = this.#flush();
    this.#destination.followRotation?.(this.#format.header);
    await writing;
  }

  async close(complete: boolean): Promise<void> {
    try {
      if (!complete) return await this.#flush()?.catch(() => {});
      await this.reopen();
      // Even an empty write cuts a resumed file back to its mark.
      await this.#destination.write(this.#destination.isEmpty ? this.#format.header : '');
    } finally {
      await this.#destination.close();
    }
  }

  #render(results: readonly Row[]): void {
    const format = this.#format;
    const file = this.#destination.rewindable;
    if (file?.hasRepeats()) this.#text.addText(file.withoutRepeats(format.render(results)));
    else if (format.renderInto) format.renderInto(results, this.#text);
    else this.#text.addText(format.render(results));
  }

  /** A file has the text when this returns. A failure that nobody awaits meets the next write, commit or close. */
  #flush(): Promise<void> | undefined {
    clearImmediate(this.#deadline);
    this.#deadline = undefined;
    if (this.#text.length === 0) return this.#writing;
    const { bytes } = this.#text;
    this.#text.length = 0;
    this.#wroteAt = performance.now();
    const whole = this.#destination.isEmpty ? Buffer.concat([Buffer.from(this.#format.header), bytes]) : bytes;
    this.#writing = this.#destination.write(whole).then(() => {
      this.#writing = undefined;
    });
    this.#writing.catch(() => {});
    return this.#writing;
  }
}
