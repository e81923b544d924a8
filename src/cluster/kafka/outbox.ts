import { encodeShardMessage, type ShardMessage } from '../shard-message.js';
import { VarintWriter } from '../varints.js';

/** The shard waits when so much is queued. */
const FULL_BYTES = 8 << 20;

/** One shard's messages that wait for the next transaction. */
export class Outbox {
  /** The time of the latest message that was added. */
  added: number;
  readonly #scratch = new VarintWriter();
  readonly #waiters: (() => void)[] = [];
  #values: Buffer[] = [];
  #bytes = 0;

  constructor(after: number) {
    this.added = after;
  }

  get isFull(): boolean {
    return this.#bytes >= FULL_BYTES;
  }

  add(message: ShardMessage): void {
    const value = encodeShardMessage(message, this.#scratch);
    this.#values.push(value);
    this.#bytes += value.length;
    if ('time' in message) this.added = Math.max(this.added, message.time);
  }

  /** Resolves at the next `take`. */
  emptied(): Promise<void> {
    return new Promise((resolve) => this.#waiters.push(resolve));
  }

  take(): Buffer[] {
    const values = this.#values;
    [this.#values, this.#bytes] = [[], 0];
    for (const resolve of this.#waiters.splice(0)) resolve();
    return values;
  }
}
