import type { PlugRegistry } from '../../readings/plug-registry.js';
import type { PlugRow } from '../debs-line.js';
import { CellTable } from './cell-table.js';

// What a row's names stand for is a target: one of these, the table's UNKNOWN, or a plug with how to read its loads.

/** Such rows hold another measure than power. */
export const WORK_TARGET = -2;
/** Such rows are for another pattern or the tolerant parser. */
export const NO_TARGET = -3;

const PLACES_MASK = 7;
const PADDED = 8;
const KEY_SHIFT = 4;

export const targetOf = (key: number, { places = 3, padded }: PlugRow): number =>
  (key << KEY_SHIFT) | (padded === undefined ? 0 : PADDED) | places;
export const keyOfTarget = (target: number): number => target >> KEY_SHIFT;
export const placesOfTarget = (target: number): number => target & PLACES_MASK;
/** Whether one of its names has lost leading zeros. */
export const isPaddedTarget = (target: number): boolean => (target & PADDED) !== 0;

/** The targets of the names that the tolerant parser has read. */
export class KnownPlugs {
  readonly names: CellTable = new CellTable();
  readonly #registry: PlugRegistry;
  #version: number;

  constructor(registry: PlugRegistry) {
    this.#registry = registry;
    this.#version = registry.version;
  }

  /** Forgets the plugs that the registry has forgotten or renamed. */
  refresh(): void {
    const registry = this.#registry;
    if (this.#version === registry.version) return;
    const stale = new Set(
      (['plugs', 'renamed'] as const).flatMap((what) => registry.changedSince(this.#version, what)),
    );
    this.names.forget((target) => target >= 0 && stale.has(keyOfTarget(target)));
    this.#version = registry.version;
  }
}
