import type { PlugName, PlugRegistry } from '../readings/plug-registry.js';
import type { Rows } from '../readings/rows.js';

const UNNAMED = -1;

/** Numbers the plugs of one segment of the spool, since the job's own indexes may pass to other plugs meanwhile. */
export class SegmentNames {
  /** By the job's index: the name that it had, and its number here. */
  readonly #names: (PlugName | undefined)[] = [];
  readonly #numbers: number[] = [];
  #edits: number | undefined;
  #count = 0;

  /** The rows with this segment's keys, and the plugs that are new to it. */
  translate({ times, keys, values }: Rows, registry: PlugRegistry): { readings: Rows; plugs: PlugName[] } {
    if (this.#edits !== registry.edits) this.#follow(registry);
    const numbers = this.#numbers;
    const own = new Int32Array(keys.length);
    const plugs: PlugName[] = [];
    for (let i = 0; i < keys.length; i++) {
      if (numbers[keys[i]] === UNNAMED) {
        const { house, household, plug } = registry.plugs[keys[i]];
        plugs.push({ house, household, plug });
        numbers[keys[i]] = this.#count++;
      }
      own[i] = numbers[keys[i]];
    }
    return { readings: { times, keys: own, values }, plugs };
  }

  #follow({ plugs, edits }: PlugRegistry): void {
    this.#edits = edits;
    for (let key = 0; key < plugs.length; key++) {
      if (this.#names[key] !== plugs[key]) this.#numbers[key] = UNNAMED;
      this.#names[key] = plugs[key];
    }
  }
}
