import { encodeShardMessage, type ShardMessage } from './messages.js';

/** A request holds about this much, and the shard waits when as much again is queued. */
const REQUEST_BYTES = 1 << 20;

/**
 * One shard's messages on their way out. One request is under way at a time, so none is stored before all earlier ones
 * are. That is what lets a combiner ignore every partial that is not later than the last.
 */
export class Outbox {
  /** The time of the latest message that was added. */
  added: number;
  /** The time of the latest message that Kafka has stored. */
  acknowledged: number;
  readonly #send: (values: Buffer[]) => Promise<void>;
  #next: { values: Buffer[]; bytes: number } | undefined;
  #sent: Promise<void> = Promise.resolve();

  constructor(after: number, send: (values: Buffer[]) => Promise<void>) {
    this.added = after;
    this.acknowledged = after;
    this.#send = send;
  }

  /** The promise is back-pressure. */
  async add(message: ShardMessage): Promise<void> {
    const value = encodeShardMessage(message);
    const request = this.#next ?? this.#queueRequest();
    request.values.push(value);
    request.bytes += value.length;
    this.added = Math.max(this.added, message.time);
    if (request.bytes >= REQUEST_BYTES) await this.#sent;
  }

  /** Resolves when all that was added is stored. After one failure, it always rejects and nothing more is sent. */
  flush(): Promise<void> {
    return this.#sent;
  }

  #queueRequest(): { values: Buffer[]; bytes: number } {
    const request = { values: [], bytes: 0 };
    this.#next = request;
    this.#sent = this.#sent.then(async () => {
      const time = this.added;
      this.#next = undefined;
      await this.#send(request.values);
      this.acknowledged = time;
    });
    this.#sent.catch(() => {});
    return request;
  }
}
