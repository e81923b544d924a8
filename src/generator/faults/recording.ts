import { formatDebsLine } from '../../formats/debs-line.js';
import { Holds, NO_HOLDING } from '../../readings/holds.js';
import { isHoldMark, UNAVAILABLE } from '../../readings/marks.js';
import type { RowCounters } from '../../readings/row-counters.js';
import { omitRows } from '../../readings/rows.js';
import type { Input } from '../../recordings/input/input.js';
import { readRecording } from '../../recordings/recording.js';
import type { FaultInjector } from './injector.js';

/** A fault needs no report to act on a held load, which is looked at on every multiple of this. */
const LOOK_MS = 60_000;

/** The load rows of a recording that is in time order, as DEBS lines that are numbered anew and have the faults in them. */
export async function* injectIntoRecording(
  input: Input,
  counters: RowCounters,
  injector: FaultInjector,
): AsyncGenerator<string> {
  const { registry } = counters;
  const holds = new Holds(input.holding ?? NO_HOLDING);
  /** By the recording's index: the injector's, and the last value that was written. */
  const indexes: number[] = [];
  const written: number[] = [];
  let [text, id, nextLook] = ['', 0, Infinity];

  const write = (key: number, time: number, milliwatts: number): void => {
    text += formatDebsLine(++id, { ...registry.plugs[key], time, milliwatts });
  };
  function inject(key: number, time: number, value: number, isReport: boolean): void {
    indexes[key] ??= injector.indexOf(registry.plugs[key]);
    // A held load would last through a mere lack of rows.
    const faulty = injector.take(indexes[key], time, value) ?? (holds.isHeld(key) ? UNAVAILABLE : undefined);
    if (faulty === undefined || (!isReport && faulty === written[key])) return;
    written[key] = faulty;
    write(key, time, faulty);
  }
  function lookBefore(time: number): void {
    for (; nextLook < time && holds.isHoldingAt(nextLook); nextLook += LOOK_MS) {
      for (let key = 0; key < holds.size; key++) {
        const value = holds.loadAt(key, nextLook);
        if (value !== UNAVAILABLE) inject(key, nextLook, value, false);
      }
    }
    nextLook = Math.ceil(time / LOOK_MS) * LOOK_MS;
  }

  for await (const { chunk, future, position } of readRecording(input, { registry })) {
    input.release?.(position.offset);
    counters.account(chunk, input.name, position.line);
    const { times, keys, values } = omitRows(chunk.rows, future);
    for (let row = 0; row < keys.length; row++) {
      lookBefore(times[row]);
      holds.take(times[row], keys[row], values[row]);
      if (isHoldMark(values[row])) write(keys[row], times[row], values[row]);
      else inject(keys[row], times[row], values[row], true);
    }
    if (text) yield text;
    text = '';
  }
  if (indexes.length === 0) throw counters.unusable(input.name);
}
