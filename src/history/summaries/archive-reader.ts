import type { LoadStore } from '../../energy/store.js';
import { InputError } from '../../readings/errors.js';
import { ArchiveFolder, sizeOf } from '../folder.js';
import { type Group, groupsOf } from '../parquet/row-groups.js';
import { Snapshot } from '../snapshot.js';
import { SpoolReader } from '../spool-reader.js';
import type { Table } from '../tables.js';
import { ArchiveStore, SpoiltSummary } from './archive-store.js';
import { Summaries } from './summaries.js';

const KEPT_FOOTERS = 2000;

/** Reads an archive for one question after another, while its job may be writing it. */
export class ArchiveReader {
  readonly #folder: ArchiveFolder;
  readonly #phases: readonly number[];
  readonly #spool: SpoolReader;
  readonly #summaries: Summaries;
  readonly #footers = new Map<string, { size: number; groups: Group[] }>();

  constructor(path: string, phases: readonly number[]) {
    this.#folder = new ArchiveFolder(path);
    this.#phases = phases;
    this.#spool = new SpoolReader(this.#folder.spool);
    this.#summaries = new Summaries(this.#folder, phases);
  }

  /** `use` may be called again, once a summary has been mended or a file has gone from under it. */
  async read<Result>(signal: AbortSignal, use: (store: LoadStore) => Promise<Result>): Promise<Result> {
    const remade = new Set<number>();
    for (let hasFailed = false; ; ) {
      signal.throwIfAborted();
      const archive = new Snapshot(this.#folder, this.#spool.read(), this.#groupsOf);
      try {
        const summaries = await this.#summaries.of(archive, () => signal.throwIfAborted());
        return await use(new ArchiveStore(archive, summaries, this.#phases, signal));
      } catch (error) {
        if (error instanceof SpoiltSummary && !remade.has(error.day)) {
          remade.add(error.day);
          await this.#summaries.remake(archive, error.day);
        } else if (error instanceof InputError && !hasFailed) hasFailed = true;
        else throw error;
      }
    }
  }

  readonly #groupsOf = async (path: string, table: Table): Promise<Group[]> => {
    const [size, known] = [sizeOf(path), this.#footers.get(path)];
    if (known?.size === size) return known.groups;
    const groups = await groupsOf(path, table);
    if (this.#footers.size >= KEPT_FOOTERS) this.#footers.clear();
    this.#footers.set(path, { size, groups });
    return groups;
  };
}
