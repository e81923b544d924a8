import type { HoldView } from '../../pipeline/held-loads.js';
import { ALIVE, UNAVAILABLE, UNOBSERVED } from '../../readings/marks.js';
import type { AlertEvent } from '../alert.js';
import { addLoad, addRun, BASELINE_WIDTH, fadeLoads, loadQuantile, timeInUse, usualRun } from './baselines.js';
import { formatLoad, formatSpan, type Raise } from './events.js';

const MINUTE = 60_000;
const LEARNING = 180 * MINUTE;
const REVIEW = 10 * MINUTE;
const DAY = 1440 * MINUTE;
const HALF_LIFE = 7 * DAY;
const HIGH_FOR = 30 * MINUTE;
/** A plug that has hardly been seen in use may be on its first ordinary run, such as a wash that heats its water. */
const FIRST_USE = { seen: 30 * MINUTE, highFor: 45 * MINUTE };
/** No shorter time on is a run. */
const BLIP = MINUTE;
const ON_MARGIN = 3000;
const MARGINS = { load: 200_000, run: 30 * MINUTE };
/** A plug that has been seen only by night has not shown what it does by day. */
const FIRST_DAY_MARGINS = { load: 500_000, run: 120 * MINUTE };
/** No shorter pause, in a plug's readings or in their changes, is an alert. */
const LEAST_PAUSE = 20 * MINUTE;
/** Of readings before a plug can be silent, and of changes before it can be frozen. */
const FEWEST = 20;

// A plug's fields, in milliseconds and milliwatts. Checkpoints hold them in this order.
const READINGS = 0;
const TIME = 1;
const VALUE = 2;
/** The stream's clock at the last reading. */
const HEARD = 3;
/** The running mean of the time between readings. */
const PACE = 4;
const WATCHED = 5;
const REVIEWED = 6;
const USUAL_LOAD = 7;
const ON_ABOVE = 8;
const USUAL_RUN = 9;
const USUAL_FLAT = 10;
const USUAL_GAP = 11;
const CHANGES = 12;
const HIGH_ENERGY = 13;
/** A bit for each kind whose alert is open, at the place of its field below. */
const OPEN = 14;
/** For each kind, when its condition began, or `NEVER`. */
const HIGH = 15;
const LONG = 16;
const FROZEN = 17;
const SILENT = 18;
const WIDTH = 19;

const KINDS = ['high', 'long', 'frozen', 'silent'] as const;
const NEVER = -1;

export interface Histories {
  fields: Float64Array;
  habits: Float32Array;
  /** For plugs whose loads are held: the time of the last report, and the mark since then, or 0. Format 1 has neither. */
  reportedAt?: Float64Array;
  marks?: Int32Array;
}

const pauseLimit = (usual: number): number => Math.max(LEAST_PAUSE, 3 * usual);

/** An alert's pause widens what is usual only a little, so a fault hides no later one, but a habit is learned. */
const widened = (usual: number, pause: number): number => Math.max(usual, Math.min(pause, pauseLimit(usual) / 2));

/** Holds each plug against its own history. */
export class BuiltInDetector {
  readonly #fields: Float64Array;
  readonly #habits: Float32Array;
  readonly #reportedAt: Float64Array;
  readonly #marks: Int32Array;
  readonly #holds: HoldView;
  readonly #hasHolds: boolean;
  readonly #raise: Raise;

  /** Makes room in `histories` for that many plugs, and changes them in place. */
  constructor(histories: Histories, plugs: number, holds: HoldView, raise: Raise) {
    const room = histories.fields.length / WIDTH;
    if (room < plugs || room > 2 * plugs) {
      const { fields, habits } = histories;
      const size = Math.ceil(plugs * 1.125);
      histories.fields = new Float64Array(size * WIDTH);
      histories.habits = new Float32Array(size * BASELINE_WIDTH);
      histories.fields.set(fields.subarray(0, size * WIDTH));
      histories.habits.set(habits.subarray(0, size * BASELINE_WIDTH));
    }
    this.#fields = histories.fields;
    this.#habits = histories.habits;
    const columnOf = <Column extends Float64Array | Int32Array>(fresh: Column, old: Column | undefined): Column => {
      if (old) fresh.set(old.subarray(0, fresh.length));
      return fresh;
    };
    const size = histories.fields.length / WIDTH;
    if (histories.marks?.length !== size) histories.marks = columnOf(new Int32Array(size), histories.marks);
    if (histories.reportedAt?.length !== size)
      histories.reportedAt = columnOf(new Float64Array(size), histories.reportedAt);
    this.#marks = histories.marks;
    this.#reportedAt = histories.reportedAt;
    this.#holds = holds;
    this.#hasHolds = holds.isInUse;
    this.#raise = raise;
  }

  /** Whether one that was made now would be the same. */
  fits(histories: Histories, plugs: number): boolean {
    const room = this.#marks.length;
    return (
      histories.fields === this.#fields && plugs <= room && room <= 2 * plugs && this.#hasHolds === this.#holds.isInUse
    );
  }

  /** The index has passed to another plug. */
  forget(plug: number): void {
    this.#fields.fill(0, plug * WIDTH, (plug + 1) * WIDTH);
    this.#habits.fill(0, plug * BASELINE_WIDTH, (plug + 1) * BASELINE_WIDTH);
  }

  /** Its alerts have been closed by someone else. Those whose conditions still hold will open again. */
  forgetAlerts(plug: number): void {
    this.#fields[plug * WIDTH + OPEN] = 0;
  }

  /** It keeps what is usual, and its conditions start again. */
  setBack(plug: number, time: number): void {
    this.forgetAlerts(plug);
    this.#forgetConditions(plug);
    this.#fields[plug * WIDTH + TIME] = Math.min(this.#fields[plug * WIDTH + TIME], time);
  }

  lastTime(plug: number): number {
    return this.#fields[plug * WIDTH + READINGS] > 0 ? this.#fields[plug * WIDTH + TIME] : -Infinity;
  }

  pace(plug: number): number {
    return this.#fields[plug * WIDTH + PACE];
  }

  /** A plug's times must rise. `clock` is the stream's own, which stands still while no plug reports. */
  take(plug: number, time: number, value: number, clock: number): void {
    if (this.#hasHolds) this.#noteReport(plug, time);
    this.#follow(plug, time, value, clock);
    this.#checkFrozen(plug, time, value);
    this.#keep(plug, time, value, clock);
  }

  /** The plug's load is still held. That is no report, so it can't show a frozen one. */
  hold(plug: number, time: number, value: number, clock: number): void {
    this.#follow(plug, time, value, clock);
    this.#keep(plug, time, value, clock);
  }

  takeMark(plug: number, time: number, mark: number, clock: number): void {
    if (!this.#holds.isHeld(plug) || this.#fields[plug * WIDTH + READINGS] === 0) return;
    if (mark === ALIVE) {
      this.#endSilence(plug, time, clock);
      this.#fields[plug * WIDTH + HEARD] = clock;
    } else this.checkSilent(plug, time, clock);
    const isAwaited = mark === ALIVE || (mark === UNOBSERVED && this.#marks[plug] !== UNAVAILABLE);
    if (isAwaited || mark === UNAVAILABLE) this.#marks[plug] = mark;
  }

  /** Two equal reports far apart, as at the start of each export, show nothing of the time between them. */
  #noteReport(plug: number, time: number): void {
    const isApart = time - this.#reportedAt[plug] > LEAST_PAUSE && this.#holds.isHeld(plug);
    if (isApart && !this.#isOpen(plug, FROZEN)) this.#fields[plug * WIDTH + FROZEN] = NEVER;
    this.#reportedAt[plug] = time;
  }

  #follow(plug: number, time: number, value: number, clock: number): void {
    const fields = this.#fields;
    const at = plug * WIDTH;
    if (fields[at + READINGS] === 0) fields.fill(NEVER, at + HIGH, at + WIDTH);
    else {
      this.#endSilence(plug, time, clock);
      const gap = time - fields[at + TIME];
      const pace = fields[at + PACE] || gap;
      if (gap > pauseLimit(pace)) this.#forgetConditions(plug);
      else this.#learn(plug, gap);
      fields[at + PACE] = pace + (Math.min(gap, pauseLimit(pace)) - pace) / 16;
    }
    this.#checkHigh(plug, time, value);
    this.#checkLong(plug, time, value);
  }

  #keep(plug: number, time: number, value: number, clock: number): void {
    const fields = this.#fields;
    const at = plug * WIDTH;
    fields[at + READINGS]++;
    fields[at + TIME] = time;
    fields[at + VALUE] = value;
    fields[at + HEARD] = clock;
    if (this.#hasHolds) this.#marks[plug] = 0;
  }

  checkSilent(plug: number, time: number, clock: number): void {
    const fields = this.#fields;
    const at = plug * WIDTH;
    if (clock - fields[at + HEARD] <= pauseLimit(fields[at + USUAL_GAP])) return;
    const isHeld = this.#holds.isHeld(plug);
    if (fields[at + READINGS] < (isHeld ? 1 : FEWEST) || this.#isOpen(plug, SILENT)) return;
    // A plug whose load was missed, or which gives only signs of life, has until its next change to say more.
    const isAwaited = this.#marks[plug] === ALIVE || this.#marks[plug] === UNOBSERVED;
    if (isAwaited && clock - fields[at + HEARD] <= this.#holds.maxGapOf(plug)) return;
    fields[at + SILENT] = fields[at + TIME];
    const span = formatSpan(time - fields[at + TIME]);
    const cause = this.#marks[plug] === UNAVAILABLE ? 'it is unavailable' : 'it gives no sign of life';
    const seen = `no reading for ${span}; it usually reports every ${formatSpan(fields[at + PACE])}`;
    this.#turn(plug, SILENT, time, isHeld ? `no load for ${span}; ${cause}` : seen);
  }

  #endSilence(plug: number, time: number, clock: number): void {
    const fields = this.#fields;
    const at = plug * WIDTH;
    const gap = clock - fields[at + HEARD];
    if (gap <= fields[at + USUAL_GAP]) return;
    this.checkSilent(plug, time, clock);
    if (this.#isOpen(plug, SILENT)) {
      this.#turn(plug, SILENT, time, `reporting again after ${formatSpan(time - fields[at + SILENT])}`);
    }
    fields[at + USUAL_GAP] = widened(fields[at + USUAL_GAP], gap);
  }

  /** Nobody knows what the plug did in a long gap, so what has not yet opened an alert starts again. */
  #forgetConditions(plug: number): void {
    for (const kind of [HIGH, LONG, FROZEN]) if (!this.#isOpen(plug, kind)) this.#fields[plug * WIDTH + kind] = NEVER;
  }

  /** The last value has held for `span`. */
  #learn(plug: number, span: number): void {
    const fields = this.#fields;
    const at = plug * WIDTH;
    // A high load is learned only when it ends, or it would lift its own limit.
    if (fields[at + HIGH] === NEVER) addLoad(this.#habits, plug, fields[at + VALUE], span);
    else fields[at + HIGH_ENERGY] += fields[at + VALUE] * span;
    fields[at + WATCHED] += span;
    const unreviewed = fields[at + WATCHED] - fields[at + REVIEWED];
    if (unreviewed < REVIEW) return;
    const fading = 0.5 ** (unreviewed / HALF_LIFE);
    fadeLoads(this.#habits, plug, fading);
    fields[at + USUAL_FLAT] *= fading;
    fields[at + USUAL_GAP] *= fading;
    fields[at + REVIEWED] = fields[at + WATCHED];
    fields[at + USUAL_LOAD] = loadQuantile(this.#habits, plug, 0.95, 'drawing');
    if (!this.#isOpen(plug, LONG)) fields[at + ON_ABOVE] = 3 * loadQuantile(this.#habits, plug, 0.1, 'all') + ON_MARGIN;
  }

  #checkHigh(plug: number, time: number, value: number): void {
    const fields = this.#fields;
    const at = plug * WIDTH;
    const usual = fields[at + USUAL_LOAD];
    const since = fields[at + HIGH];
    if (value > usual + Math.max(usual, this.#margins(plug).load) && fields[at + WATCHED] >= LEARNING) {
      if (since === NEVER) [fields[at + HIGH], fields[at + HIGH_ENERGY]] = [time, 0];
      else if (time - since >= HIGH_FOR && !this.#isOpen(plug, HIGH) && !this.#mayBeFirstUse(plug, time - since)) {
        const seen = `drawing ${formatLoad(fields[at + HIGH_ENERGY] / (time - since))} for ${formatSpan(time - since)}`;
        this.#turn(plug, HIGH, time, `${seen}; it usually draws ${usual ? `under ${formatLoad(usual)}` : 'nothing'}`);
      }
    } else if (since !== NEVER) {
      if (this.#isOpen(plug, HIGH)) {
        this.#turn(plug, HIGH, time, `back to ${formatLoad(value)} after ${formatSpan(time - since)}`);
      }
      addLoad(this.#habits, plug, fields[at + HIGH_ENERGY] / (time - since), Math.min(time - since, HIGH_FOR));
      fields[at + HIGH] = NEVER;
    }
  }

  #checkLong(plug: number, time: number, value: number): void {
    const fields = this.#fields;
    const at = plug * WIDTH;
    const usual = fields[at + USUAL_RUN];
    const since = fields[at + LONG];
    if (value > fields[at + ON_ABOVE] && fields[at + REVIEWED] > 0) {
      if (since === NEVER) fields[at + LONG] = time;
      else if (usual > 0 && time - since > 3 * usual + this.#margins(plug).run && !this.#isOpen(plug, LONG)) {
        const seen = `on for ${formatSpan(time - since)}, now at ${formatLoad(value)}`;
        this.#turn(plug, LONG, time, `${seen}; it is usually on for up to ${formatSpan(usual)}`);
      }
    } else if (since !== NEVER) {
      if (this.#isOpen(plug, LONG)) this.#turn(plug, LONG, time, `off after ${formatSpan(time - since)}`);
      if (time - since >= BLIP) addRun(this.#habits, plug, time - since);
      fields[at + USUAL_RUN] = usualRun(this.#habits, plug);
      fields[at + LONG] = NEVER;
    }
  }

  #checkFrozen(plug: number, time: number, value: number): void {
    const fields = this.#fields;
    const at = plug * WIDTH;
    const usual = fields[at + USUAL_FLAT];
    const since = fields[at + FROZEN];
    if (since === NEVER || value !== fields[at + VALUE]) {
      if (this.#isOpen(plug, FROZEN))
        this.#turn(plug, FROZEN, time, `changing again after ${formatSpan(time - since)}`);
      if (since !== NEVER) {
        if (value !== 0) fields[at + CHANGES]++;
        fields[at + USUAL_FLAT] = widened(usual, time - since);
      }
      fields[at + FROZEN] = value === 0 ? NEVER : time;
    } else if (time - since > pauseLimit(usual) && fields[at + CHANGES] >= FEWEST && !this.#isOpen(plug, FROZEN)) {
      const seen = `stuck at exactly ${value / 1000} W for ${formatSpan(time - since)}`;
      this.#turn(plug, FROZEN, time, `${seen}; it usually changes within ${formatSpan(usual)}`);
    }
  }

  #mayBeFirstUse(plug: number, length: number): boolean {
    return length < FIRST_USE.highFor && timeInUse(this.#habits, plug) < FIRST_USE.seen;
  }

  #margins(plug: number): typeof MARGINS {
    return this.#fields[plug * WIDTH + WATCHED] < DAY ? FIRST_DAY_MARGINS : MARGINS;
  }

  #isOpen(plug: number, kind: number): boolean {
    return (this.#fields[plug * WIDTH + OPEN] & (1 << kind)) !== 0;
  }

  /** Opens the alert of that kind, or closes it if it is open. */
  #turn(plug: number, kind: number, time: number, message: string): void {
    const state: AlertEvent['state'] = this.#isOpen(plug, kind) ? 'closed' : 'opened';
    this.#fields[plug * WIDTH + OPEN] ^= 1 << kind;
    this.#raise(plug, { state, time, since: this.#fields[plug * WIDTH + kind], kind: KINDS[kind - HIGH], message });
  }
}
