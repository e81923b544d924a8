import { randomUUID } from 'node:crypto';
import { open, unlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { formatDuration } from '../dstream/duration.js';
import { DEFAULT_START_MS, generateReadings } from '../generator/generate.js';
import { InputError } from '../readings/errors.js';
import { MAX_PLUGS } from '../readings/limits.js';
import { RowCounters } from '../readings/row-counters.js';
import { omitRows } from '../readings/rows.js';
import type { Input } from '../recordings/input/input.js';
import { readRecording } from '../recordings/recording.js';
import { writeFailure } from '../sinks/destination.js';
import { type Plan, phasesOf, spanOf } from './plan.js';

const READ_BYTES = 1 << 20;
/** The last batch is closed by a row after its end. */
const SPARE_MS = 10_000;

/** A recording that is long enough for a plan. */
export interface Recording {
  readonly input: Input;
  /** The first load row's time, in Unix milliseconds. */
  readonly first: number;
  close(): Promise<void>;
}

/** Generates once, so that no replay waits for the generator. The file has no name, so no exit can leave it behind. */
export async function generatedRecording(
  plan: Plan,
  { houses, seed }: { houses: number; seed: number },
  stop: AbortSignal,
): Promise<Recording> {
  const path = join(tmpdir(), `plugwatch-bench-${randomUUID()}`);
  const fail = (error: NodeJS.ErrnoException): never => {
    throw writeFailure(`the generated readings in ${tmpdir()}`, error);
  };
  const file = await open(path, 'ax+', 0o600).catch(fail);
  try {
    await unlink(path);
    const readings = { houses, seed, startMs: DEFAULT_START_MS, durationMs: spanOf(plan) + SPARE_MS };
    for (const lines of generateReadings(readings)) {
      stop.throwIfAborted();
      await file.appendFile(lines).catch(fail);
    }
  } catch (error) {
    await file.close();
    throw error;
  }
  async function* read(from: number): AsyncGenerator<Buffer> {
    for (let offset = from; ; ) {
      const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(READ_BYTES), 0, READ_BYTES, offset);
      if (bytesRead === 0) return;
      offset += bytesRead;
      yield buffer.subarray(0, bytesRead);
    }
  }
  const name = `generated readings of ${houses} ${houses === 1 ? 'house' : 'houses'}, seed ${seed}`;
  return { input: { name, read }, first: DEFAULT_START_MS, close: () => file.close() };
}

/** Reads as much of a user's recording as the plan needs, and refuses one that is too short. */
export async function givenRecording(plan: Plan, input: Input, stop: AbortSignal): Promise<Recording> {
  if (input.release) {
    throw new InputError(`${input.name} can be read only once, and bench replays it for each setting; name a file`);
  }
  const span = spanOf(plan);
  const times = await risingTimes(input, span, stop);
  const [first] = times;
  const covered = times[times.length - 1] - first;
  if (covered < span) {
    const window = Math.max(...plan.windows);
    throw new InputError(
      `${input.name} covers ${formatDuration(covered)}, but bench needs ${formatDuration(window)} to fill the window ` +
        `and ${formatDuration(span - window)} more to measure; give a longer recording, ` +
        'or lower --window, --duration and --speed',
    );
  }
  for (const window of plan.windows) {
    const { filled, sprinted, settled, end } = phasesOf(plan, window, first);
    const hasRows = (from: number, to: number): boolean => times.some((time) => time >= from && time < to);
    if (hasRows(filled, sprinted) && hasRows(settled, end)) continue;
    throw new InputError(
      `${input.name} has a gap where bench would measure the ${formatDuration(window)} window; ` +
        'raise --duration, or give another recording',
    );
  }
  return { input, first, close: async () => {} };
}

/** Each time that is later than all before it, until they cover `span`. */
async function risingTimes(input: Input, span: number, stop: AbortSignal): Promise<number[]> {
  const counters = new RowCounters({ maxPlugs: MAX_PLUGS });
  const times: number[] = [];
  let latest = -Infinity;
  for await (const { chunk, future, position } of readRecording(input, { registry: counters.registry })) {
    stop.throwIfAborted();
    counters.account(chunk, input.name, position.line);
    for (const time of omitRows(chunk.rows, future).times) {
      if (time > latest) times.push(time);
      latest = Math.max(latest, time);
    }
    if (latest - times[0] >= span) break;
  }
  if (times.length === 0) throw counters.unusable(input.name);
  return times;
}
