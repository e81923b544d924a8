import type { RowCounters } from '../readings/row-counters.js';
import type { Input } from '../recordings/input/input.js';
import { type PlacedChunk, type RecordingPosition, readRecording } from '../recordings/recording.js';

/** A recording that is being played: the chunk at hand, the place in it, and the way to any other place. */
export class RecordingCursor {
  readonly input: Input;
  /** Where the first load row is. */
  readonly start: RecordingPosition;
  current: PlacedChunk;
  /** How many of its rows have been sent. */
  done = 0;
  readonly #counters: RowCounters;
  #chunks: AsyncGenerator<PlacedChunk>;
  #next: Promise<IteratorResult<PlacedChunk>> | undefined;
  /** Rows that were skipped before this offset have been counted. */
  #countedUntil: number;

  private constructor(input: Input, counters: RowCounters, chunks: AsyncGenerator<PlacedChunk>, first: PlacedChunk) {
    this.input = input;
    this.#counters = counters;
    this.#chunks = chunks;
    this.current = first;
    this.start = first.position;
    this.#countedUntil = first.chunk.offset + first.chunk.length;
  }

  /** Reads as far as the first load row, so that an unusable recording is refused before anyone connects. */
  static async open(input: Input, counters: RowCounters): Promise<RecordingCursor> {
    const chunks = readRecording(input, { registry: counters.registry, keepText: true });
    for (;;) {
      const { done, value: current } = await chunks.next();
      if (done) throw counters.unusable(input.name);
      input.release?.(current.chunk.offset);
      counters.account(current.chunk, input.name, current.position.line);
      if (current.chunk.rows.keys.length > 0) return new RecordingCursor(input, counters, chunks, current);
    }
  }

  get position(): RecordingPosition {
    return { ...this.current.position, done: this.done };
  }

  /** Goes to a position. If that is not in this recording, it throws and stays where it was. */
  async seek(from: RecordingPosition): Promise<void> {
    const { offset, length, check } = this.current.position;
    if (from.offset !== offset || from.length !== length || from.check !== check) {
      const chunks = readRecording(this.input, { registry: this.#counters.registry, keepText: true, from });
      this.current = (await chunks.next()).value;
      this.close();
      this.#chunks = chunks;
      this.#next = undefined;
    }
    this.done = from.done;
  }

  /** Resolves when `advance` would not have to wait. A caller may give up on it, and nothing is lost. */
  readAhead(): Promise<IteratorResult<PlacedChunk>> {
    this.#next ??= this.#chunks.next();
    return this.#next;
  }

  /** Moves to the next chunk, if there is one. */
  async advance(): Promise<boolean> {
    const { done, value: current } = await this.readAhead();
    if (done) return false;
    this.#next = undefined;
    this.current = current;
    this.done = 0;
    if (current.chunk.offset >= this.#countedUntil) {
      this.#counters.account(current.chunk, this.input.name, current.position.line);
      this.#countedUntil = current.chunk.offset + current.chunk.length;
    }
    return true;
  }

  close(): void {
    this.#chunks.return(undefined).catch(() => {});
  }
}
