import type { BaseContext } from '../dstream/context.js';
import type { Cleaner } from '../readings/cleaner.js';
import { type Attendance, HEARD, isSweepDue, noAttendance, sweep, tick } from '../readings/departures.js';
import { type IndexChanges, NO_PLUG, type Origin, type PlugName, PlugRegistry } from '../readings/plug-registry.js';
import type { RowCounters } from '../readings/row-counters.js';
import type { Rows } from '../readings/rows.js';
import { withRoom } from '../windows/levels.js';

/** The sources' names are thinned out once they are so many more than twice those in use. */
const SPARE_NAMES = 4096;

type SavedName = readonly [house: string, household: string, plug: string, origin?: Origin];

interface Saved {
  /** By the sources' index, which the rows of open batches hold. */
  readonly names: ReadonlyMap<number, SavedName>;
  /** For each of the job's indexes, the sources' one, or -1. */
  readonly plugs: readonly number[];
  readonly houses: readonly string[];
  readonly changes: IndexChanges;
}

/**
 * The plugs that a job keeps state for. Sources read ahead, and number each name as they meet it; a plug gets its index
 * here only when a batch brings it, and loses it when it has long been gone. So state follows the plugs that are
 * live, and which are forgotten does not depend on how far the sources had got.
 */
export class Roster {
  readonly registry: PlugRegistry = new PlugRegistry();
  readonly #context: BaseContext;
  readonly #counters: RowCounters;
  readonly #cleaner: Cleaner;
  readonly #grace: () => number;
  readonly #heldUntil: (key: number) => number;
  /** By the sources' index, one more than the job's; and the reverse. */
  #indexes = new Int32Array(0);
  #sourceKeys: number[] = [];
  /** Whether each plug has the same index in both, as it mostly does. */
  #isAligned = true;
  #attendance = noAttendance();
  #thinAt = SPARE_NAMES;
  #saved: { stamp: string; keys: ReadonlyMap<number, unknown> } | undefined;

  /** @param grace for how long after a plug's last row, or the end of its held load, a window may still hold it. */
  constructor(
    context: BaseContext,
    counters: RowCounters,
    cleaner: Cleaner,
    grace: () => number,
    heldUntil: (key: number) => number,
  ) {
    this.#context = context;
    this.#counters = counters;
    this.#cleaner = cleaner;
    this.#grace = grace;
    this.#heldUntil = heldUntil;
    context.addCheckpointed('plugs', { save: () => this.#save(), restore: (saved) => this.#restore(saved) });
    context.addCheckpointed('attendance', {
      save: () => this.#takeAttendance(),
      restore: (saved: Attendance) => {
        this.#attendance = saved;
      },
    });
    context.controls.afterBatch.push(() => {
      if (counters.registry.size >= this.#thinAt) this.#thinNames();
    });
  }

  /** Turns the keys of the running batch from the sources' indexes into the job's, in place. */
  admit(keys: Int32Array): void {
    const { size } = this.registry;
    tick(this.#attendance, this.#context.controls.timeline.ranUntil, this.#context.batchInterval);
    if (!this.#isAligned || size !== this.#counters.registry.size) this.#translate(keys);
    if (!isSweepDue(this.#attendance, size)) return;
    const inWindowFrom = this.#context.controls.timeline.ranUntil - this.#context.batchInterval - this.#grace();
    this.#forget(sweep(this.#takeAttendance(), this.#grace()).filter((key) => this.#heldUntil(key) < inWindowFrom));
  }

  /** Takes new names by the sources' index. */
  rename(names: ReadonlyMap<number, PlugName>): void {
    this.#counters.registry.rename(names);
    const own = [...names].filter(([key]) => this.#indexes[key] > 0);
    this.registry.rename(new Map(own.map(([key, name]) => [this.#indexes[key] - 1, name])));
  }

  #translate(keys: Int32Array): void {
    const indexes = withRoom(this.#indexes, this.#counters.registry.plugs.length);
    this.#indexes = indexes;
    for (let i = 0; i < keys.length; i++) {
      const key = indexes[keys[i]] - 1;
      keys[i] = key >= 0 ? key : this.#enrol(keys[i], this.#indexFor(keys[i]));
    }
  }

  /** The sources' own index spares every later row its translation. It is taken while that leaves few unused. */
  #indexFor(sourceKey: number): number {
    const { registry } = this;
    const canAlign = this.#isAligned && registry.version === 0 && sourceKey < registry.size + SPARE_NAMES;
    return registry.intern(this.#counters.registry.plugs[sourceKey], canAlign ? sourceKey : undefined);
  }

  /** The cleaner notes who is heard, since it visits each row anyway. */
  #takeAttendance(): Attendance {
    for (let key = 0; key < this.#sourceKeys.length; key++) {
      const sourceKey = this.#sourceKeys[key];
      if (sourceKey >= 0 && this.#cleaner.takeHeard(sourceKey)) this.#attendance.lastSeen[key] = HEARD;
    }
    return this.#attendance;
  }

  #enrol(sourceKey: number, key: number): number {
    const attendance = this.#attendance;
    this.#indexes[sourceKey] = key + 1;
    while (this.#sourceKeys.length < key) this.#sourceKeys.push(-1);
    this.#sourceKeys[key] = sourceKey;
    this.#isAligned &&= key === sourceKey;
    attendance.firstSeen = withRoom(attendance.firstSeen, key + 1);
    attendance.lastSeen = withRoom(attendance.lastSeen, key + 1);
    attendance.firstSeen[key] = attendance.clock;
    attendance.lastSeen[key] = HEARD;
    attendance.newcomers++;
    return key;
  }

  #forget(keys: readonly number[]): void {
    if (keys.length === 0) return;
    const attendance = this.#attendance;
    for (const key of keys) {
      this.#indexes[this.#sourceKeys[key]] = 0;
      this.#sourceKeys[key] = -1;
      attendance.lastSeen[key] = 0;
    }
    this.registry.forget(keys);
    const { length } = this.registry.plugs;
    this.#sourceKeys.length = length;
    attendance.firstSeen = attendance.firstSeen.slice(0, length);
    attendance.lastSeen = attendance.lastSeen.slice(0, length);
    this.#thinAt = Math.min(this.#thinAt, 2 * this.registry.size + SPARE_NAMES);
  }

  #waitingRows(): Rows[] {
    return this.#context.controls.timeline.waiting.flatMap(({ slices }) =>
      slices.map(({ lane, ...slice }) => lane.cut(slice) as Rows),
    );
  }

  /** By the sources' index: whether the job, or one of these rows, has that plug. */
  #inUse(blocks: readonly Rows[]): Uint8Array {
    const used = new Uint8Array(this.#counters.registry.plugs.length);
    for (const key of this.#sourceKeys) if (key >= 0) used[key] = 1;
    for (const { keys } of blocks) for (let i = 0; i < keys.length; i++) used[keys[i]] = 1;
    return used;
  }

  #thinNames(): void {
    const { registry: names, holders } = this.#counters;
    const held = [...holders].flatMap((holder) => [...holder()]);
    if (held.every((rows) => rows !== undefined)) {
      const used = this.#inUse([...this.#waitingRows(), ...held]);
      names.forget([...names.plugs.keys()].filter((key) => !used[key] && names.plugs[key] !== NO_PLUG));
    }
    this.#thinAt = 2 * names.size + SPARE_NAMES;
  }

  #save(): Saved | undefined {
    const { registry: names } = this.#counters;
    const stamp = [this.registry.edits, names.version, names.originEdits].join();
    const saved = this.#saved?.stamp === stamp ? this.#saved.keys : undefined;
    if (saved?.size === names.size) return undefined;
    const used = this.#inUse(this.#waitingRows());
    if (saved && used.every((isUsed, key) => !isUsed || saved.has(key))) return undefined;
    const keys = new Map<number, SavedName>();
    for (const [key, { house, household, plug, origin }] of names.plugs.entries()) {
      if (used[key]) keys.set(key, [house, household, plug, origin]);
    }
    this.#saved = { stamp, keys };
    return { names: keys, plugs: this.#sourceKeys, houses: this.registry.houses, changes: this.registry.changes };
  }

  /** Format 1 has one list, since there the sources' indexes are the job's. */
  #restore(saved: Saved | SavedName[]): void {
    const { names, plugs, houses, changes } = Array.isArray(saved)
      ? { names: new Map(saved.entries()), plugs: [...saved.keys()], houses: [], changes: this.registry.changes }
      : saved;
    const all = this.#counters.registry;
    all.restore([...names].map(([key, [house, household, plug, origin]]) => [key, { house, household, plug, origin }]));
    const live = [...plugs.entries()].filter(([, sourceKey]) => sourceKey >= 0);
    this.registry.changes = changes;
    this.registry.restore(
      live.map(([key, sourceKey]) => [key, all.plugs[sourceKey]]),
      houses,
    );
    this.#indexes = new Int32Array(all.plugs.length);
    this.#sourceKeys = [...plugs];
    for (const [key, sourceKey] of live) this.#enrol(sourceKey, key);
  }
}
