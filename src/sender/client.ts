import { EventEmitter } from 'node:events';
import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { decodeClientMessage, encode, type Greeting, MAX_MESSAGE_BYTES, type SenderMessage } from './protocol.js';

/** How long a new client has to greet before it counts as a plain one. */
const GRACE_MS = 300;
const KEEPALIVE_MS = 15_000;
/** Long enough for a closed peer's reset to come back. */
const RESET_MS = 50;

/** One connection to the sender. Emits `known` once, and `change` when it has acknowledged something or dropped. */
export class Client extends EventEmitter {
  /** Resolves when the connection has closed. */
  readonly closed: Promise<void>;
  /** Whether it has greeted, or its time to do so has passed. */
  isKnown = false;
  greeting: Greeting | undefined;
  acknowledged = { offset: 0, end: false };
  /** Whether it has been seen to take lines. */
  isProven = false;
  readonly #socket: Socket;
  #heard = '';

  constructor(socket: Socket) {
    super();
    this.#socket = socket.setNoDelay().setKeepAlive(true, KEEPALIVE_MS).setEncoding('utf8');
    // The extra turn lets a greeting that arrived during a stall of this process be read first.
    const grace = setTimeout(() => setImmediate(() => this.#know(undefined)), GRACE_MS);
    this.closed = new Promise((resolve) => socket.once('close', () => resolve()));
    socket.on('error', () => {});
    socket.on('data', (text: string) => this.#hear(text));
    // A plain client may close its own side and go on reading.
    socket.on('end', () => this.greeting && this.drop());
    socket.on('close', () => {
      clearTimeout(grace);
      this.emit('change');
    });
  }

  get isDropped(): boolean {
    return this.#socket.destroyed;
  }

  /** A client that has closed its side before taking anything may be only a check that the port is open. */
  get isDoubtful(): boolean {
    return this.#socket.readableEnded && !this.isProven;
  }

  /** Resolves when the system has taken the data, or the client has dropped. That is the back-pressure. */
  write(data: Buffer | string): Promise<void> {
    return new Promise((resolve) => this.#socket.write(data, () => resolve()));
  }

  tell(message: SenderMessage, lines?: Buffer): Promise<void> {
    if (!lines) return this.write(encode(message));
    this.#socket.cork();
    this.#socket.write(encode(message));
    const written = this.write(lines);
    this.#socket.uncork();
    return written;
  }

  /** After a write: drops the client if its peer has really gone, which only a further write can show. */
  async prove(): Promise<void> {
    await sleep(RESET_MS);
    await this.write('');
    this.isProven = true;
  }

  /** Closes the connection once all that was written has left. */
  async finish(): Promise<void> {
    await Promise.race([this.closed, new Promise<void>((resolve) => this.#socket.end(resolve))]);
    this.drop();
  }

  drop(): void {
    this.#socket.destroy();
  }

  /** Closes so that a plain client sees a failure, not the end of the recording. */
  reset(): void {
    if (!this.isDropped) this.#socket.resetAndDestroy();
  }

  #hear(text: string): void {
    const lines = (this.#heard + text).split('\n');
    this.#heard = (lines.pop() ?? '').slice(0, MAX_MESSAGE_BYTES);
    for (const message of lines.map(decodeClientMessage)) {
      if (message?.type === 'ack') {
        this.acknowledged = message;
        this.emit('change');
      } else if (message && this.isKnown) this.reset();
      else if (message) this.#know(message);
    }
  }

  #know(greeting: Greeting | undefined): void {
    if (this.isKnown || this.isDropped) return;
    this.isKnown = true;
    this.greeting = greeting;
    this.emit('known');
  }
}
