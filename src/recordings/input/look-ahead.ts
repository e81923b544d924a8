import type { Input } from './input.js';

const SAMPLE_BYTES = 1 << 16;
/** How long a pipe that has given a row is waited for, so that a live one starts at once. */
const SAMPLE_MS = 50;
/** What is read from a pipe stays in memory, so looking ahead in one has an end. */
const PIPE_BYTES = 256 << 20;
const PIPE_MS = 3000;

export interface Sample {
  readonly bytes: Buffer;
  /** Whether the input ends here. */
  readonly isWhole: boolean;
}

/** The start of an input, which can still be read from its first byte. */
export async function sampleOf(input: Input): Promise<Sample> {
  const iterator = input.read(0)[Symbol.asyncIterator]();
  let bytes: Buffer = Buffer.alloc(0);
  let deadline: number | undefined;
  try {
    while (bytes.length <= SAMPLE_BYTES) {
      const next = await (deadline ? within(deadline - performance.now(), iterator.next()) : iterator.next());
      if (!next || next.done) return { bytes, isWhole: next !== undefined };
      bytes = Buffer.concat([bytes, next.value.subarray(0, SAMPLE_BYTES + 1 - bytes.length)]);
      if (input.release && hasRow(bytes)) deadline ??= performance.now() + SAMPLE_MS;
    }
    return { bytes, isWhole: false };
  } finally {
    iterator.return?.().catch(() => {});
  }
}

/** Whether a whole line with a time, or a few lines of any kind, have come, in any encoding. */
function hasRow(bytes: Buffer): boolean {
  const lines = bytes
    .toString('latin1')
    .replaceAll('\0', '')
    .split(/[\r\n]+/)
    .slice(0, -1);
  return lines.length > 20 || lines.some((line) => /\d{9}|\d:\d/.test(line) && /[,;\t|]|( +\d\S*){5}/.test(line));
}

/** The bytes from an offset on: all of a file, and of a pipe as much as comes in a short time. */
export async function* lookAhead(input: Input, from: number): AsyncGenerator<Buffer> {
  if (!input.release) return yield* input.read(from);
  const iterator = input.read(from)[Symbol.asyncIterator]();
  for (let size = 0, waited = 0; size < PIPE_BYTES && waited < PIPE_MS; ) {
    const began = performance.now();
    const next = await within(PIPE_MS - waited, iterator.next());
    if (!next || next.done) return;
    waited += performance.now() - began;
    size += next.value.length;
    yield next.value;
  }
}

/** What the promise gives, or undefined if that takes longer. */
function within<T>(milliseconds: number, promise: Promise<T>): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => resolve(undefined), Math.max(0, milliseconds));
    promise.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
