import { setTimeout as sleep } from 'node:timers/promises';
import { unlessAborted } from '../dstream/until-aborted.js';
import type { RecordingCursor } from './recording-cursor.js';
import { type Pace, Schedule } from './schedule.js';

/** While no row is due, how often the passing of time is told. */
const TICK_MS = 250;

/** What is due: rows `[from, to)` of the current chunk, all with a wrong clock or none, or only a later time. */
export type DueRows =
  | { readonly type: 'rows'; readonly from: number; readonly to: number; readonly future: boolean }
  | { readonly type: 'time'; readonly time: number };

/** Plays a recording at a pace, to its end. The caller moves `cursor.done` past the rows that it has sent. */
export async function* play(cursor: RecordingCursor, pace: Pace, signal: AbortSignal): AsyncGenerator<DueRows> {
  const schedule = new Schedule(pace);
  do {
    const { chunk, future } = cursor.current;
    const { times } = chunk.rows;
    const tooHigh = cursor.limits.find(chunk.rows);
    // Even a chunk without rows moves the position, which lets a pipe's bytes go.
    if (times.length === 0) yield { type: 'rows', from: 0, to: 0, future: false };
    for (let from = cursor.done; from < times.length; from = cursor.done) {
      signal.throwIfAborted();
      const [nextFuture, nextHigh] = [future, tooHigh].map(
        (rows) => rows.find((index) => index >= from) ?? times.length,
      );
      const nextWrong = Math.min(nextFuture, nextHigh);
      if (nextWrong === from) {
        yield { type: 'rows', from: nextHigh === from ? from + 1 : from, to: from + 1, future: nextHigh !== from };
        continue;
      }
      const reached = schedule.reached(times[from]);
      let to = reached === Infinity ? nextWrong : from;
      while (to < nextWrong && times[to] <= reached) to++;
      if (to > from) yield { type: 'rows', from, to, future: false };
      else {
        yield { type: 'time', time: Math.floor(reached) };
        await sleep(Math.min(Math.ceil(schedule.waitFor(times[from])), TICK_MS), undefined, { signal });
      }
    }
    await unlessAborted(cursor.readAhead(), signal);
    signal.throwIfAborted();
  } while (await cursor.advance());
}
