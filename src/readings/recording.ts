import { type Chunk, parseChunk } from './chunk.js';
import { ClockGuard, type GuardState, type Judged } from './clock-guard.js';
import { InputError } from './errors.js';
import { ByteReader } from './input/byte-reader.js';
import type { Input } from './input/input.js';
import { MAX_LINE_BYTES } from './limits.js';
import { LineChunker } from './line-chunker.js';
import { type Parsed, Parser } from './parser.js';
import type { PlugRegistry } from './plug-registry.js';

/** Below this, a thread takes longer to start than it saves. */
const PARALLEL_BYTES = 16 << 20;

/** A place in a recording, exact to the row: a chunk, and how many of its load rows are behind. Plain data. */
export interface RecordingPosition {
  readonly offset: number;
  readonly length: number;
  readonly check: number;
  /** Lines and load rows before the chunk. */
  readonly line: number;
  readonly row: number;
  readonly guard: GuardState;
  readonly done: number;
}

/** A chunk, judged. On resuming, the first `position.done` rows of the first one are already behind. */
export interface Passage {
  readonly chunk: Chunk;
  readonly future: readonly number[];
  readonly position: RecordingPosition;
}

export interface ReadOptions {
  readonly registry: PlugRegistry;
  readonly from?: RecordingPosition;
  /** Threads that parse besides this one. */
  readonly workers?: number;
  readonly keepText?: boolean;
}

const ALREADY_COUNTED: Pick<Parsed, 'skipped' | 'problems'> = { skipped: { work: 0, invalid: 0 }, problems: [] };

/** Reads a recording in constant memory, from its start or from a position. */
export async function* readRecording(input: Input, options: ReadOptions): AsyncGenerator<Passage> {
  const { from } = options;
  const guard = new ClockGuard<Chunk>(from?.guard);
  let linesRead = from?.line ?? 0;
  let { line, row, done } = from ?? { line: 0, row: 0, done: 0 };
  const locate = ({ block: chunk, future, before }: Judged<Chunk>): Passage => {
    const position = { offset: chunk.offset, length: chunk.length, check: chunk.check, line, row, guard: before, done };
    line += chunk.lines;
    row += chunk.rows.keys.length;
    done = 0;
    return { chunk, future, position };
  };
  for await (const chunk of readChunks(input, options)) {
    if (chunk.overlongLine !== undefined) {
      const where = `${input.name}, line ${linesRead + chunk.overlongLine}`;
      throw new InputError(`${where} is longer than ${MAX_LINE_BYTES} bytes; give a text file with one reading a line`);
    }
    linesRead += chunk.lines;
    yield* guard.admit(chunk).map(locate);
  }
  yield* guard.flush().map(locate);
}

async function* readChunks(
  input: Input,
  { registry, from, workers = 0, keepText }: ReadOptions,
): AsyncGenerator<Chunk> {
  const parser = new Parser(registry);
  let offset = from?.offset ?? 0;
  const parse = (bytes: Buffer, length: number): Chunk => {
    const chunk = parseChunk(parser, bytes, offset, length);
    offset += length;
    return keepText ? { ...chunk, text: { bytes, spans: parser.lineSpans() } } : chunk;
  };
  const resume = (bytes: Buffer, { length, check }: RecordingPosition): Chunk => {
    const chunk = parse(bytes.at(-1) === 10 ? bytes : Buffer.concat([bytes, Buffer.from('\n')]), bytes.length);
    if (chunk.length === length && chunk.check === check) return { ...chunk, ...ALREADY_COUNTED };
    throw new InputError(
      `${input.name} is not the recording that the job was reading; give that one, or start anew without the checkpoint`,
    );
  };

  const stream = new ByteReader(input.read(offset));
  try {
    if (from) yield resume(await stream.take(from.length), from);
    if (input.file && input.file.size - offset >= PARALLEL_BYTES && !keepText) {
      const { parallelChunks } = await import('./parallel/parallel-chunks.js');
      yield* parallelChunks(input.file, offset, registry, workers);
      return;
    }
    const chunker = new LineChunker();
    for (let data = await stream.next(); data; data = await stream.next()) {
      const lines = chunker.push(data);
      if (lines.length > 0) yield parse(lines, lines.length);
    }
    const last = chunker.finish();
    if (last.length > 0) yield parse(last, last.length - 1);
  } finally {
    stream.close();
  }
}
