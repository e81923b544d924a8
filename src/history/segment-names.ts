import type { PlugName } from '../readings/plug-registry.js';
import { joinRows, type Rows } from '../readings/rows.js';

/** Numbers the plugs of one segment of the spool, since the job's own indexes may pass to other plugs meanwhile. */
export class SegmentNames {
  /** By the job's index: the name that it had, and its number here. */
  readonly #names: PlugName[] = [];
  readonly #numbers: number[] = [];
  #count = 0;

  /** A copy of the rows with this segment's keys, and the plugs that are new to it. */
  translate(rows: Rows, names: readonly PlugName[]): { readings: Rows; plugs: PlugName[] } {
    const readings = joinRows([rows]);
    const plugs: PlugName[] = [];
    const { keys } = readings;
    for (let i = 0; i < keys.length; i++) {
      const key = keys[i];
      if (this.#names[key] !== names[key]) {
        const { house, household, plug } = names[key];
        plugs.push({ house, household, plug });
        this.#names[key] = names[key];
        this.#numbers[key] = this.#count++;
      }
      keys[i] = this.#numbers[key];
    }
    return { readings, plugs };
  }
}
