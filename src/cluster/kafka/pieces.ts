// A message of the partials topic may be of any size. One that the topic would refuse is cut into pieces, all but the
// last of which have a header. They are written in one transaction, so none is missing.
import type { LogMessage, OutMessage } from '../../kafka/messages.js';

const UNFINISHED = '2 unfinished';
const SMALLEST_PIECE = 16;

export function halveMessage(message: OutMessage): OutMessage[] | undefined {
  const { value } = message;
  if (typeof value === 'string' || value.length < 2 * SMALLEST_PIECE) return undefined;
  const middle = value.length >> 1;
  return [
    { ...message, value: value.subarray(0, middle), header: UNFINISHED },
    { ...message, value: value.subarray(middle) },
  ];
}

export interface WholeMessage {
  /** Of its first piece. */
  readonly offset: number;
  readonly next: number;
  readonly value: Buffer;
}

export class PieceJoiner {
  #pieces: Buffer[] = [];
  #offset = 0;

  *join(messages: readonly LogMessage[]): Generator<WholeMessage> {
    for (const { offset, value, header } of messages) {
      if (this.#pieces.length === 0) this.#offset = offset;
      this.#pieces.push(value ?? Buffer.alloc(0));
      if (header === UNFINISHED) continue;
      const pieces = this.#pieces;
      this.#pieces = [];
      yield { offset: this.#offset, next: offset + 1, value: pieces.length === 1 ? pieces[0] : Buffer.concat(pieces) };
    }
  }
}
