import { type LimitOptions, LoadLimits } from '../readings/load-limits.js';
import { countHoldMarks, hasLoad, LOWEST_LOAD } from '../readings/marks.js';
import type { RowCounters } from '../readings/row-counters.js';
import type { Form, Input } from '../recordings/input/input.js';
import { type PlacedChunk, type RecordingPosition, readRecording } from '../recordings/recording.js';
import { ReadBuffers } from './read-buffers.js';

/** A recording that is being played: the chunk at hand, the place in it, and the way to any other place. */
export class RecordingCursor {
  readonly input: Input;
  readonly limits: LoadLimits;
  form: Form = 'marked';
  current: PlacedChunk;
  /** How many of its rows have been sent. */
  done = 0;
  readonly #counters: RowCounters;
  readonly #buffers: ReadBuffers;
  /** Where the first load row is. */
  readonly #start: RecordingPosition;
  #chunks: AsyncGenerator<PlacedChunk>;
  #next: Promise<IteratorResult<PlacedChunk>> | undefined;
  /** Rows that were skipped before this offset have been counted. */
  #countedUntil: number;

  private constructor(
    input: Input,
    counters: RowCounters,
    chunks: AsyncGenerator<PlacedChunk>,
    first: PlacedChunk,
    limits: LoadLimits,
    buffers: ReadBuffers,
  ) {
    this.#buffers = buffers;
    this.limits = limits;
    this.input = input;
    this.#counters = counters;
    this.#chunks = chunks;
    this.current = first;
    this.#start = first.position;
    this.#countedUntil = first.chunk.offset + first.chunk.length;
  }

  /** Reads as far as the first load row, so that an unusable recording is refused before anyone connects. */
  static async open(input: Input, counters: RowCounters, options: LimitOptions): Promise<RecordingCursor> {
    const limits = new LoadLimits(options, counters);
    const buffers = new ReadBuffers();
    const chunks = readRecording(input, { registry: counters.registry, keepText: true, newBuffer: buffers.take });
    for (;;) {
      const { done, value: current } = await chunks.next();
      if (done) throw counters.unusable(input.name);
      input.release?.(current.chunk.offset);
      counters.account(current.chunk, input.name, current.position.line);
      limits.apply(current.chunk.rows);
      if (hasLoad(current.chunk.rows.values))
        return new RecordingCursor(input, counters, chunks, current, limits, buffers);
      counters.counts.unavailable += current.chunk.rows.keys.length;
    }
  }

  get position(): RecordingPosition {
    return { ...this.current.position, done: this.done };
  }

  /** The rows that are behind, without the marks that the recording was given. */
  get rows(): number {
    const { chunk, position } = this.current;
    const marks = this.input.holding ? countHoldMarks(chunk.rows.values, 0, this.done) : 0;
    return position.row + this.done - (position.marks ?? 0) - marks;
  }

  /** Goes to a position, or to the start. If that is not in this recording, it throws and stays where it was. */
  async seek(form: Form, position?: RecordingPosition): Promise<void> {
    const from = position ?? (form !== 'marked' && this.input.withoutMarks ? undefined : this.#start);
    const { offset, length, check } = this.current.position;
    if (form !== this.form || from?.offset !== offset || from.length !== length || from.check !== check) {
      const chunks = readRecording(this.input, {
        registry: this.#counters.registry,
        keepText: true,
        newBuffer: this.#buffers.take,
        form,
        from,
      });
      this.current = (await chunks.next()).value;
      this.close();
      this.#chunks = chunks;
      this.#next = undefined;
    }
    this.form = form;
    this.done = from?.done ?? 0;
  }

  /** Goes on in the plain form: from the same row if its bytes are the same, and else from the start. */
  async turnPlain(): Promise<void> {
    if (this.form === 'plain') return;
    const done = this.current.chunk.rows.values.subarray(0, this.done).filter((value) => value >= LOWEST_LOAD).length;
    await this.seek('plain', this.input.withoutMarks ? undefined : { ...this.position, done });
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
    if (this.current.chunk.text) this.#buffers.giveBack(this.current.chunk.text.bytes);
    this.current = current;
    this.done = 0;
    if (current.chunk.offset >= this.#countedUntil) {
      this.#counters.account(current.chunk, this.input.name, current.position.line);
      this.limits.apply(current.chunk.rows);
      this.#countedUntil = current.chunk.offset + current.chunk.length;
    }
    return true;
  }

  close(): void {
    this.#chunks.return(undefined).catch(() => {});
  }
}
