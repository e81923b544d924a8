import { type Input, streamInput } from './input.js';
import { OnceInput } from './once-input.js';

/** The input with its bytes changed on the way. A pipe stays a pipe, and keeps only the changed bytes. */
export function derivedInput(input: Input, change: (bytes: AsyncIterable<Buffer>) => AsyncIterable<Buffer>): Input {
  if (input.release) return new OnceInput(input.name, change(consumed(input)));
  return streamInput(input.name, () => change(input.read(0)), input.extent);
}

/** All of the input's bytes, for a reader that never goes back. */
export async function* consumed(input: Input): AsyncGenerator<Buffer> {
  let offset = 0;
  for await (const data of input.read(0)) {
    offset += data.length;
    input.release?.(offset);
    yield data;
  }
}
