import type { HoldView, Readings } from '../../pipeline/held-loads.js';
import type { Span } from '../../readings/holds.js';
import { LOWEST_LOAD, UNAVAILABLE } from '../../readings/marks.js';
import type { Row, Rows } from '../../readings/rows.js';
import { inTimeOrder } from '../../readings/sort-rows.js';
import type { BuiltInDetector } from './built-in.js';
import type { Detection } from './detection.js';
import type { RuleDetector } from './rules.js';

/** A gap in the whole stream adds no more than this to any plug's silence. */
const LONGEST_TICK_MS = 120_000;
/** A held load is looked at on every multiple of this, whatever the batches and the models' grid. */
const LOOK_MS = 10_000;
const NO_LOOKS: readonly Row[] = [];

/** Gives a batch's reports and held loads to the detectors, in order of time. */
export class BatchReader {
  readonly builtIn: BuiltInDetector;
  readonly #state: Detection;
  readonly #ruled: RuleDetector | undefined;
  readonly #holds: HoldView;
  /** Of a plug's readings at one instant the highest counts, since their order depends on the sockets. */
  readonly #highest: Int32Array;
  /** The rows of an instant that have not been skimmed. */
  #rest = new Int32Array(0);

  constructor(state: Detection, builtIn: BuiltInDetector, ruled: RuleDetector | undefined, holds: HoldView) {
    this.builtIn = builtIn;
    this.#state = state;
    this.#ruled = ruled;
    this.#holds = holds;
    this.#highest = new Int32Array(state.columns.open.length).fill(UNAVAILABLE);
  }

  /** Takes the batch `[start, end)` of a job that has that many plugs. */
  take({ reports, spans }: Readings, start: number, end: number, plugs: number): void {
    const rows = inTimeOrder(reports);
    const { times } = rows;
    if (this.#rest.length < times.length) this.#rest = new Int32Array(2 * times.length);
    const looks = spans.length > 0 ? looksAt(spans, start) : NO_LOOKS;
    let looked = 0;
    for (let from = 0, to = 0; from < times.length; from = to) {
      const time = within(times[from], start, end);
      while (to < times.length && (times[to] === time || within(times[to], start, end) === time)) to++;
      looked = this.#lookBefore(time, looks, looked);
      this.#passTo(time);
      if (this.#ruled) this.#applyRules(this.#ruled, rows, from, to, time);
      this.#takeRest(rows, this.builtIn.skim(rows, from, to, time, this.#state.clock, this.#rest), time);
    }
    this.#lookBefore(Infinity, looks, looked);
    if (this.#ruled) for (const span of spans) this.#ruled.hold(span);
    this.#ruled?.passTo(this.#state.time);
    if (times.length + looks.length > 0) this.builtIn.silence.check(plugs, this.#state.time, this.#state.clock);
  }

  /** Held loads reach the rules as spans. */
  #applyRules(ruled: RuleDetector, { keys, values }: Rows, from: number, to: number, time: number): void {
    for (let row = from; row < to; row++) this.#offer(keys[row], values[row]);
    for (let row = from; row < to; row++) {
      const plug = keys[row];
      const value = this.#takeHighest(plug);
      const gap = time - this.builtIn.lastTime(plug);
      if (value < LOWEST_LOAD || gap <= 0 || this.#holds.isHeld(plug)) continue;
      ruled.take(plug, time, value, gap, this.builtIn.columns.pace[plug]);
    }
  }

  #takeRest({ keys, values }: Rows, count: number, time: number): void {
    const { builtIn } = this;
    const { clock } = this.#state;
    const rest = this.#rest;
    for (let i = 0; i < count; i++) this.#offer(keys[rest[i]], values[rest[i]]);
    for (let i = 0; i < count; i++) {
      const plug = keys[rest[i]];
      const value = this.#takeHighest(plug);
      if (value >= LOWEST_LOAD && time > builtIn.lastTime(plug)) builtIn.take(plug, time, value, clock);
      if (values[rest[i]] < LOWEST_LOAD) builtIn.silence.takeMark(plug, time, values[rest[i]], clock);
    }
  }

  #offer(plug: number, value: number): void {
    if (value > this.#highest[plug]) this.#highest[plug] = value;
  }

  /** Gives it only once. */
  #takeHighest(plug: number): number {
    const value = this.#highest[plug];
    this.#highest[plug] = UNAVAILABLE;
    return value;
  }

  /** Takes the looks from `first` on that lie before `limit`, and returns the index of the next. */
  #lookBefore(limit: number, looks: readonly Row[], first: number): number {
    let at = first;
    for (; at < looks.length && looks[at].time < limit; at++) {
      const { time, key, value } = looks[at];
      this.#passTo(time);
      if (time > this.builtIn.lastTime(key)) this.builtIn.hold(key, time, value, this.#state.clock);
    }
    return at;
  }

  #passTo(time: number): void {
    this.#state.clock += Math.min(time - this.#state.time, LONGEST_TICK_MS);
    this.#state.time = time;
  }
}

/** On the arrival clock, a row's own time can lie anywhere. */
const within = (time: number, start: number, end: number): number => Math.min(Math.max(time, start), end);

/** In time order. */
function looksAt(spans: readonly Span[], start: number): Row[] {
  const looks: Row[] = [];
  for (const { key, from, to, value } of spans) {
    for (let time = Math.ceil(Math.max(from, start) / LOOK_MS) * LOOK_MS; time < to; time += LOOK_MS)
      looks.push({ time, key, value });
  }
  return looks.sort((a, b) => a.time - b.time);
}
