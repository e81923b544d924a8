import type { Input } from '../readings/input/input.js';
import type { Intake } from '../readings/intake.js';
import { type Passage, type RecordingPosition, readRecording } from '../readings/recording.js';

/** A recording that is being played: the passage at hand, the place in it, and the way to any other place. */
export class Reel {
  readonly input: Input;
  /** Where the first load row is. */
  readonly start: RecordingPosition;
  passage: Passage;
  /** How many of the passage's rows have been sent. */
  done = 0;
  readonly #intake: Intake;
  #passages: AsyncGenerator<Passage>;
  #next: Promise<IteratorResult<Passage>> | undefined;
  /** Rows that were skipped before this offset have been counted. */
  #countedUntil: number;

  private constructor(input: Input, intake: Intake, passages: AsyncGenerator<Passage>, first: Passage) {
    this.input = input;
    this.#intake = intake;
    this.#passages = passages;
    this.passage = first;
    this.start = first.position;
    this.#countedUntil = first.chunk.offset + first.chunk.length;
  }

  /** Reads as far as the first load row, so that an unusable recording is refused before anyone connects. */
  static async open(input: Input, intake: Intake): Promise<Reel> {
    const passages = readRecording(input, { registry: intake.registry, keepText: true });
    for (;;) {
      const { done, value: passage } = await passages.next();
      if (done) throw intake.unusable(input.name);
      input.release?.(passage.chunk.offset);
      intake.account(passage.chunk, input.name, passage.position.line);
      if (passage.chunk.rows.keys.length > 0) return new Reel(input, intake, passages, passage);
    }
  }

  get position(): RecordingPosition {
    return { ...this.passage.position, done: this.done };
  }

  /** Goes to a position. If that is not in this recording, it throws and stays where it was. */
  async seek(from: RecordingPosition): Promise<void> {
    const { offset, length, check } = this.passage.position;
    if (from.offset !== offset || from.length !== length || from.check !== check) {
      const passages = readRecording(this.input, { registry: this.#intake.registry, keepText: true, from });
      this.passage = (await passages.next()).value;
      this.close();
      this.#passages = passages;
      this.#next = undefined;
    }
    this.done = from.done;
  }

  /** Resolves when `advance` would not have to wait. A caller may give up on it, and nothing is lost. */
  readAhead(): Promise<IteratorResult<Passage>> {
    this.#next ??= this.#passages.next();
    return this.#next;
  }

  /** Moves to the next passage, if there is one. */
  async advance(): Promise<boolean> {
    const { done, value: passage } = await this.readAhead();
    if (done) return false;
    this.#next = undefined;
    this.passage = passage;
    this.done = 0;
    if (passage.chunk.offset >= this.#countedUntil) {
      this.#intake.account(passage.chunk, this.input.name, passage.position.line);
      this.#countedUntil = passage.chunk.offset + passage.chunk.length;
    }
    return true;
  }

  close(): void {
    this.#passages.return(undefined).catch(() => {});
  }
}
