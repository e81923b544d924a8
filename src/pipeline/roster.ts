import type { BaseContext } from '../dstream/context.js';
import { type Attendance, departed, noAttendance, tick } from '../readings/departures.js';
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
 * live, and what is forgotten does not depend on how far the sources had got.
 */
export class Roster {
  readonly registry: PlugRegistry = new PlugRegistry();
  readonly #context: BaseContext;
  readonly #counters: RowCounters;
  readonly #grace: () => number;
  /** By the sources' index, one more than the job's; and the reverse. */
  #indexes = new Int32Array(0);
  #sourceKeys: number[] = [];
  #attendance = noAttendance();
  #thinAt = SPARE_NAMES;
  #saved: { stamp: string; keys: ReadonlyMap<number, unknown> } | undefined;

  /** @param grace for how long after a plug's last row a window may still hold it. */
  constructor(context: BaseContext, counters: RowCounters, grace: () => number) {
    this.#context = context;
    this.#counters = counters;
    this.#grace = grace;
    context.addCheckpointed('plugs', { save: () => this.#save(), restore: (saved) => this.#restore(saved) });
    context.addCheckpointed('attendance', {
      save: () => this.#attendance,
      restore: (saved: Attendance) => {
        this.#attendance = saved;
      },
    });
    context.onBatch(() => {
      if (counters.registry.size >= this.#thinAt) this.#thinNames();
    });
  }

  /** Turns the keys of the running batch from the sources' indexes into the job's, in place. */
  admit(keys: Int32Array): void {
    const attendance = this.#attendance;
    tick(attendance, this.#context.controls.timeline.ranUntil, this.#context.batchInterval);
    this.#indexes = withRoom(this.#indexes, this.#counters.registry.plugs.length);
    const [indexes, { clock }] = [this.#indexes, attendance];
    let { lastSeen } = attendance;
    for (let i = 0; i < keys.length; i++) {
      let key = indexes[keys[i]] - 1;
      if (key < 0) {
        key = this.#enrol(keys[i], this.registry.intern(this.#counters.registry.plugs[keys[i]]));
        lastSeen = attendance.lastSeen;
      }
      keys[i] = key;
      lastSeen[key] = clock;
    }
    this.#forget(departed(attendance, this.registry.size, this.#grace()));
  }

  /** Takes new names by the sources' index. */
  rename(names: ReadonlyMap<number, PlugName>): void {
    this.#counters.registry.rename(names);
    const own = [...names].filter(([key]) => this.#indexes[key] > 0);
    this.registry.rename(new Map(own.map(([key, name]) => [this.#indexes[key] - 1, name])));
  }

  #enrol(sourceKey: number, key: number): number {
    const attendance = this.#attendance;
    this.#indexes[sourceKey] = key + 1;
    this.#sourceKeys[key] = sourceKey;
    attendance.firstSeen = withRoom(attendance.firstSeen, key + 1);
    attendance.lastSeen = withRoom(attendance.lastSeen, key + 1);
    attendance.firstSeen[key] = attendance.clock;
    attendance.lastSeen[key] = attendance.clock;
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
