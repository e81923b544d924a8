import { InputError } from '../readings/errors.js';
import type { Partial } from './partial.js';
import type { PlugTable } from './plug-table.js';

/** From the numbers that one partition's worker gives its plugs to the combiner's indexes. */
export class Numbering {
  readonly #table: PlugTable;
  readonly #partition: number;
  #indexes: number[] = [];

  constructor(table: PlugTable, partition: number) {
    this.#table = table;
    this.#partition = partition;
  }

  /** Changes the partial's keys in place. It must be given every partial, a repeated one too, for the sake of its names. */
  translate({ names, levels, heard }: Partial, where: string): void {
    if (names.first === 0) this.#indexes = [];
    const indexes = names.first === undefined ? [] : this.#indexes;
    if ((names.first ?? 0) !== indexes.length) {
      throw new InputError(
        `${where} lacks the names of some plugs, so messages were lost; start anew with another --group`,
      );
    }
    this.#table.intern(names.bytes, this.#partition, indexes);
    for (const { keys } of [levels, heard]) for (let i = 0; i < keys.length; i++) keys[i] = indexes[keys[i]];
  }
}
