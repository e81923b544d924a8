import { DStream } from '../../dstream/dstream.js';
import { StateNode } from '../../dstream/nodes/state-node.js';
import type { JobParts } from '../../pipeline/extension.js';
import type { Readings } from '../../pipeline/held-loads.js';
import type { Span } from '../../readings/holds.js';
import { LOWEST_LOAD, UNAVAILABLE } from '../../readings/marks.js';
import type { Row } from '../../readings/rows.js';
import { inTimeOrder } from '../../readings/sort-rows.js';
import type { AlertEvent } from '../alert.js';
import { BuiltInDetector, type Histories } from './built-in.js';
import { compareEvents, namedEvent, type Raise } from './events.js';
import { type Breaches, type Rule, RuleDetector } from './rules.js';

/** A gap in the whole stream adds no more than this to any plug's silence. */
const LONGEST_TICK_MS = 120_000;
/** A held load is looked at on every multiple of this, whatever the batches and the models' grid. */
const LOOK_MS = 10_000;
const NO_LOOKS: readonly Row[] = [];

interface Detection {
  readonly histories: Histories;
  readonly breaches: Breaches;
  /** Of the latest row. */
  time: number;
  /** For how long the stream has been flowing. */
  clock: number;
  /** The registry's, as of the last batch. Format 1 has none. */
  version?: number;
}

/** Each batch's events, in order of time and name. `open` gives the alerts that earlier batches have left open. */
export function detectAlerts(job: JobParts, rules: readonly Rule[], open: () => AlertEvent[]): DStream<AlertEvent> {
  const { registry, holds } = job;
  const { plugs } = registry;
  const { graph, node: parent } = job.readings;
  let events: AlertEvent[] = [];
  const raise: Raise = (plug, event) => events.push(namedEvent(plugs[plug], event));
  const ruled = new RuleDetector(rules, plugs, raise);
  let scratch = new Int32Array(0);
  let detector: BuiltInDetector | undefined;

  function detectorOf({ histories }: Detection): BuiltInDetector {
    if (!detector?.fits(histories, plugs.length)) detector = new BuiltInDetector(histories, plugs.length, holds, raise);
    return detector;
  }

  function takeReadings(state: Detection, { reports, spans }: Readings, start: number, end: number): void {
    const builtIn = detectorOf(state);
    const { times, keys, values } = inTimeOrder(reports);
    if (scratch.length < plugs.length) scratch = new Int32Array(2 * plugs.length).fill(UNAVAILABLE);
    const highest = scratch;
    const looks = spans.length > 0 ? looksAt(spans, start) : NO_LOOKS;
    let looked = 0;
    for (let from = 0, to = 0; from < keys.length; from = to) {
      const time = within(times[from], start, end);
      // Of a plug's readings at one instant the highest counts, since their order depends on the sockets.
      for (; to < keys.length && (times[to] === time || within(times[to], start, end) === time); to++)
        highest[keys[to]] = Math.max(highest[keys[to]], values[to]);
      if (looked < looks.length) looked = lookBefore(time, looks, looked, state, builtIn);
      passTo(state, time);
      const { clock } = state;
      for (let row = from; row < to; row++) {
        const plug = keys[row];
        const value = highest[plug];
        highest[plug] = UNAVAILABLE;
        const gap = time - builtIn.lastTime(plug);
        if (value >= LOWEST_LOAD && gap > 0) {
          if (rules.length > 0 && !holds.isHeld(plug)) ruled.take(plug, time, value, gap, builtIn.pace(plug));
          builtIn.take(plug, time, value, clock);
        }
        if (values[row] < LOWEST_LOAD) builtIn.takeMark(plug, time, values[row], clock);
      }
    }
    if (looked < looks.length) lookBefore(Infinity, looks, looked, state, builtIn);
    if (rules.length > 0) for (const span of spans) ruled.hold(span);
    if (keys.length + looks.length === 0) return;
    for (let plug = 0; plug < plugs.length; plug++) builtIn.checkSilent(plug, state.time, state.clock);
  }

  /** An alert is known by its plug's name and its start, so it can't outlive either. */
  function catchUp(state: Detection, time: number): void {
    const { version = 0, breaches } = state;
    const builtIn = detectorOf(state);
    const [gone, renamed] = [registry.changedSince(version, 'plugs'), registry.changedSince(version, 'renamed')];
    const isSetBack = state.time > time;
    const changed = new Set([...gone, ...renamed]);
    const message = isSetBack ? "the job's time was set back" : 'the plug has left, or has another name';
    for (const alert of open().reverse()) {
      const plug = registry.indexOf(alert);
      if (isSetBack || plug === undefined || changed.has(plug))
        events.push({ ...alert, state: 'closed', time, message });
    }
    for (const plug of gone) builtIn.forget(plug);
    for (const plug of renamed) builtIn.forgetAlerts(plug);
    if (isSetBack) for (const plug of plugs.keys()) builtIn.setBack(plug, time - 1);
    for (const byPlug of breaches.values()) {
      if (isSetBack) byPlug.clear();
      for (const plug of gone) byPlug.delete(plug);
      for (const [plug, breach] of byPlug) if (changed.has(plug)) breach.isOpen = false;
    }
    state.time = Math.min(state.time, time);
    state.version = registry.version;
  }

  const node = new StateNode<Readings, Detection, AlertEvent>('detectAlerts', parent, {
    update(saved, batch, end): Detection {
      const start = end - parent.slide;
      const state = saved ?? {
        histories: { fields: new Float64Array(0), habits: new Float32Array(0) },
        breaches: new Map(),
        time: start,
        clock: 0,
        version: registry.version,
      };
      if (events.length > 0) events = [];
      if (state.time > start || (state.version ?? 0) !== registry.version) catchUp(state, start);
      ruled.adopt(state.breaches, start);
      for (const readings of batch) takeReadings(state, readings, start, end);
      if (events.length > 1) events.sort(compareEvents);
      return state;
    },
    read: () => events,
  });
  return new DStream(graph, node).checkpointAs('alerts');
}

/** On the arrival clock, a row's own time can lie anywhere. */
const within = (time: number, start: number, end: number): number => Math.min(Math.max(time, start), end);

function passTo(state: Detection, time: number): void {
  state.clock += Math.min(time - state.time, LONGEST_TICK_MS);
  state.time = time;
}

/** Takes the looks from `first` on that lie before `limit`, and returns the index of the next. */
function lookBefore(
  limit: number,
  looks: readonly Row[],
  first: number,
  state: Detection,
  builtIn: BuiltInDetector,
): number {
  let at = first;
  for (; at < looks.length && looks[at].time < limit; at++) {
    const { time, key, value } = looks[at];
    passTo(state, time);
    if (time > builtIn.lastTime(key)) builtIn.hold(key, time, value, state.clock);
  }
  return at;
}

/** In time order. */
function looksAt(spans: readonly Span[], start: number): Row[] {
  const looks: Row[] = [];
  for (const { key, from, to, value } of spans) {
    for (let time = Math.ceil(Math.max(from, start) / LOOK_MS) * LOOK_MS; time < to; time += LOOK_MS)
      looks.push({ time, key, value });
  }
  return looks.sort((a, b) => a.time - b.time);
}
