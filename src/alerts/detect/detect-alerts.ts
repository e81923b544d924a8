import { DStream } from '../../dstream/dstream.js';
import { StateNode } from '../../dstream/nodes/state-node.js';
import type { JobParts } from '../../pipeline/extension.js';
import type { Readings } from '../../pipeline/held-loads.js';
import type { Span } from '../../readings/holds.js';
import { LOWEST_LOAD, UNAVAILABLE } from '../../readings/marks.js';
import { NO_PLUG, type PlugName } from '../../readings/plug-registry.js';
import type { Row } from '../../readings/rows.js';
import { inTimeOrder } from '../../readings/sort-rows.js';
import type { AlertEvent } from '../alert.js';
import { type PolicyEntry, policyOf } from '../policy.js';
import { BuiltInDetector, SAMPLE_MS } from './built-in.js';
import { byName } from './by-name.js';
import { columnsFor } from './columns.js';
import { describeHabits, type Habits } from './describe.js';
import { checkFormat, type Detection, type FirstFormat, newDetection, upgraded } from './detection.js';
import { compareEvents, namedEvent, type Raise } from './events.js';
import { LEARNING_DAYS } from './habits.js';
import { type Rule, RuleDetector } from './rules.js';

/** A gap in the whole stream adds no more than this to any plug's silence. */
const LONGEST_TICK_MS = 120_000;
const NO_LOOKS: readonly Row[] = [];

export interface DetectOptions {
  readonly rules: readonly Rule[];
  readonly policies: readonly PolicyEntry[];
}

export interface Detector {
  /** Each batch's events, in order of time and name. */
  readonly events: DStream<AlertEvent>;
  habitsOf(name: PlugName): Habits | undefined;
}

/** `open` gives the alerts that earlier batches have left open. */
export function detectAlerts(job: JobParts, { rules, policies }: DetectOptions, open: () => AlertEvent[]): Detector {
  const { registry, holds } = job;
  const { plugs } = registry;
  const { graph, node: parent } = job.readings;
  let events: AlertEvent[] = [];
  const raise: Raise = (plug, event) => events.push(namedEvent(plugs[plug], event));
  const ruled = new RuleDetector(rules, plugs, raise);
  const general = policyOf([], NO_PLUG);
  const policyFor = policies.length === 0 ? () => general : byName(plugs, (name) => policyOf(policies, name));
  let scratch = new Int32Array(0);
  let detector: BuiltInDetector | undefined;

  function detectorOf(state: Detection): BuiltInDetector {
    const room = state.columns.open.length;
    if (room < plugs.length || room > 2 * plugs.length) {
      state.columns = columnsFor(Math.ceil(plugs.length * 1.125), state.columns);
    }
    if (detector?.columns !== state.columns) detector = new BuiltInDetector(state, holds, policyFor, raise);
    return detector;
  }

  /** In a run's first batch. */
  function resume(saved: Detection | FirstFormat | undefined, time: number): Detection {
    if (!saved) return newDetection(time, registry.version);
    if (saved.format !== undefined) {
      checkFormat(saved);
      return saved;
    }
    job.notice(
      `alerts now go by each plug's kind, so learning starts again and takes ${LEARNING_DAYS} days; ` +
        'rules and silent alerts go on',
    );
    const lapsed = open().filter(({ kind }) => kind !== 'silent' && kind !== 'rule');
    for (const alert of lapsed.reverse())
      events.push({ ...alert, state: 'closed', time, message: 'learning starts again' });
    return upgraded(saved);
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
          if (rules.length > 0 && !holds.isHeld(plug)) ruled.take(plug, time, value, gap, builtIn.columns.pace[plug]);
          builtIn.take(plug, time, value, clock);
        }
        if (values[row] < LOWEST_LOAD) builtIn.silence.takeMark(plug, time, values[row], clock);
      }
    }
    if (looked < looks.length) lookBefore(Infinity, looks, looked, state, builtIn);
    if (rules.length > 0) for (const span of spans) ruled.hold(span);
    if (keys.length + looks.length === 0) return;
    builtIn.silence.check(plugs.length, state.time, state.clock);
  }

  /** An alert is known by its plug's name and its start, so it can't outlive either. */
  function catchUp(state: Detection, time: number): void {
    const { version, breaches, runs } = state;
    const builtIn = detectorOf(state);
    const [gone, renamed] = [registry.changedSince(version, 'plugs'), registry.changedSince(version, 'renamed')];
    const isSetBack = state.time > time;
    const changed = new Set([...gone, ...renamed]);
    const message = isSetBack ? "the job's time was set back" : 'the plug has left, or has another name';
    const closed = new Set(events.map(({ id }) => id));
    for (const alert of open().reverse()) {
      if (closed.has(alert.id)) continue;
      const plug = registry.indexOf(alert);
      if (isSetBack || plug === undefined || changed.has(plug))
        events.push({ ...alert, state: 'closed', time, message });
    }
    for (const plug of gone) builtIn.forget(plug);
    for (const plug of renamed) builtIn.alerts.forget(plug);
    if (isSetBack) for (const plug of plugs.keys()) builtIn.setBack(plug, time - 1);
    for (const byPlug of breaches.values()) {
      if (isSetBack) byPlug.clear();
      for (const plug of gone) byPlug.delete(plug);
      for (const [plug, breach] of byPlug) if (changed.has(plug)) breach.isOpen = false;
    }
    for (const byPlug of runs.values()) {
      for (const plug of byPlug.keys()) if (isSetBack || changed.has(plug)) byPlug.delete(plug);
    }
    state.time = Math.min(state.time, time);
    state.version = registry.version;
  }

  let running: Detection | undefined;
  const node = new StateNode<Readings, Detection | FirstFormat, AlertEvent>('detectAlerts', parent, {
    update(saved, batch, end): Detection {
      const start = end - parent.slide;
      if (events.length > 0) events = [];
      const isFirst = running === undefined;
      running ??= resume(saved, start);
      if (running.time > start || running.version !== registry.version) catchUp(running, start);
      if (isFirst) {
        ruled.adopt(running, start);
        detectorOf(running).alerts.closeMuted(start);
      }
      for (const readings of batch) takeReadings(running, readings, start, end);
      if (events.length > 1) events.sort(compareEvents);
      return running;
    },
    read: () => events,
  });

  function habitsOf(name: PlugName): Habits | undefined {
    const plug = registry.indexOf(name);
    if (plug === undefined) return undefined;
    // A resumed job may have had no batch yet.
    const state = node.snapshot() as Detection | FirstFormat | undefined;
    const columns = state?.format && plug < state.columns.open.length ? state.columns : undefined;
    return describeHabits(columns ?? columnsFor(1), columns ? plug : 0, policyFor(plug));
  }

  return { events: new DStream(graph, node).checkpointAs('alerts'), habitsOf };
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
    for (let time = Math.ceil(Math.max(from, start) / SAMPLE_MS) * SAMPLE_MS; time < to; time += SAMPLE_MS)
      looks.push({ time, key, value });
  }
  return looks.sort((a, b) => a.time - b.time);
}
