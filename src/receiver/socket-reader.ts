import type { OnReadOpts, Socket } from 'node:net';

const READ_BYTES = 256 << 10;
/** The socket is paused while its bytes take so much room and nobody asks for more. */
const MOST_WAITING = 1 << 20;

/**
 * Lines and runs of bytes from a socket, through two buffers that are used again. As a stream, a socket makes a new
 * one for each 64 KB, which costs more than parsing them.
 */
export class SocketReader {
  /** For the socket's options. */
  readonly onread: OnReadOpts;
  #socket: Socket | undefined;
  /** What waits is `[#from, #to)`. */
  #bytes = Buffer.alloc(0);
  #from = 0;
  #to = 0;
  #end: { error?: Error } | undefined;
  #wake: (() => void) | undefined;

  constructor() {
    const buffer = Buffer.allocUnsafe(READ_BYTES);
    this.onread = { buffer, callback: (length) => this.#add(buffer.subarray(0, length)) };
  }

  /** Call as soon as the socket has connected. */
  follow(socket: Socket): void {
    this.#socket = socket;
    const end = (error?: Error): void => {
      this.#end ??= { error };
      this.#wake?.();
    };
    socket
      .on('error', end)
      .on('end', end)
      .on('close', () => end());
  }

  /** Fewer only at the end. The next call may write over them. */
  async take(length: number): Promise<Buffer> {
    while (this.#to - this.#from < length && (await this.#more()));
    this.#throwIfFailed();
    const from = this.#from;
    this.#from = Math.min(this.#to, from + length);
    return this.#bytes.subarray(from, this.#from);
  }

  /** The text up to the next line feed, or undefined if the socket ends or `limit` bytes pass without one. */
  async line(limit: number): Promise<string | undefined> {
    do {
      this.#throwIfFailed();
      const waiting = this.#bytes.subarray(this.#from, Math.min(this.#to, this.#from + limit + 1));
      const length = waiting.indexOf(10);
      this.#from += length + 1;
      if (length >= 0) return waiting.toString('utf8', 0, length);
    } while (this.#to - this.#from <= limit && (await this.#more()));
    return undefined;
  }

  /** Waits for more bytes. False if there will be none. */
  async #more(): Promise<boolean> {
    this.#throwIfFailed();
    if (this.#end) return false;
    this.#bytes.copyWithin(0, this.#from, this.#to);
    this.#to -= this.#from;
    this.#from = 0;
    await new Promise<void>((resolve) => {
      this.#wake = resolve;
      this.#socket?.resume();
    });
    this.#wake = undefined;
    return true;
  }

  /** Says whether the socket may go on. Bytes that have been taken stay where they are. */
  #add(data: Buffer): boolean {
    if (this.#to + data.length > this.#bytes.length) {
      const grown = Buffer.allocUnsafe(2 * (this.#to + data.length));
      this.#bytes.copy(grown, this.#from, this.#from, this.#to);
      this.#bytes = grown;
    }
    this.#to += data.copy(this.#bytes, this.#to);
    this.#wake?.();
    return this.#wake !== undefined || this.#to < MOST_WAITING;
  }

  #throwIfFailed(): void {
    if (this.#end?.error) throw this.#end.error;
  }
}
