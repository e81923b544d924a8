import { InputError } from './errors.js';
import { NameLimit } from './name-limit.js';
import { noOutcomes, type OutcomeCounts } from './outcomes.js';
import { PlugRegistry } from './plug-registry.js';
import { NO_ROWS, type Rows } from './rows.js';

/** How many unreadable rows are named. The rest are only counted. */
export const NAMED_PROBLEMS = 5;

/** Input can't fill the log with notices, whatever it names. */
export const MAX_NOTICES = 32;

export interface Problem {
  /** From 1, within the text that was read. */
  readonly line: number;
  readonly cause: string;
}

/** The load rows that were read from some input, and what was left out of it. */
export interface RowsRead {
  readonly rows: Rows;
  /** Rows that are not in `rows`, by outcome. */
  readonly skipped: { work: number; invalid: number; unavailable: number };
  readonly problems: readonly Problem[];
  /** What the user should know of how the rows were read, by topic. A run speaks of each topic once. */
  readonly notices?: ReadonlyMap<string, string>;
}

/** One row that can't be read. */
export function invalidRow(cause: string): RowsRead {
  return { rows: NO_ROWS, skipped: { work: 0, invalid: 1, unavailable: 0 }, problems: [{ line: 1, cause }] };
}

export interface CounterOptions {
  /** Whether the first row that can't be read stops the run. */
  readonly strict?: boolean;
  /** Without it, a flood of new names is refused long before the limit. */
  readonly maxPlugs?: number;
  /** Takes one-line messages for the person who runs it. */
  readonly notice?: (message: string) => void;
}

/** What all of a run's sources share: the plugs, the count of each outcome, and the naming of unreadable rows. */
export class RowCounters {
  readonly registry: PlugRegistry;
  /**
   * Each gives the rows that a source has read and not yet handed on, whose plugs must keep their indexes.
   * Undefined stands for rows that it can't show, as when threads read ahead with indexes of their own.
   */
  readonly holders: Set<() => Iterable<Rows | undefined>> = new Set();
  readonly counts: OutcomeCounts = noOutcomes();
  readonly notice: (message: string) => void;
  readonly #strict: boolean;
  /** Problems wait here until a usable row is seen, so that a file with none gets one line and not six. */
  readonly #unsaid: string[] = [];
  readonly #unsaidNotices: string[] = [];
  readonly #topics = new Set<string>();
  #named = 0;
  #hasLoads = false;

  constructor({ strict = false, notice = () => {}, maxPlugs }: CounterOptions = {}) {
    this.registry = new PlugRegistry(NameLimit.of(maxPlugs));
    this.#strict = strict;
    this.notice = notice;
  }

  /** Counts the rows that the parser left out. `linesBefore` places its line numbers within `source`. */
  account(parsed: RowsRead & { readonly source?: string }, source: string, linesBefore: number): void {
    for (const { line, cause } of parsed.problems) {
      const where = `${parsed.source ?? source}, line ${linesBefore + line}`;
      if (this.#strict) throw new InputError(`${where}: ${cause}; mend the row, or leave out --strict to skip it`);
      if (this.#named++ < NAMED_PROBLEMS) this.#unsaid.push(`${where}: ${cause}`);
    }
    for (const [topic, notice] of parsed.notices ?? []) {
      if (this.#topics.has(topic) || this.#topics.size === MAX_NOTICES) continue;
      this.#topics.add(topic);
      this.#unsaidNotices.push(`${parsed.source ?? source}: ${notice}`);
    }
    this.counts.work += parsed.skipped.work;
    this.counts.invalid += parsed.skipped.invalid;
    this.counts.unavailable += parsed.skipped.unavailable;
    if (parsed.rows.keys.length > 0) this.#hasLoads = true;
    if (this.#hasLoads) this.sayProblems();
  }

  /** Names the unreadable rows so far. A live source has no end to wait for. */
  sayProblems(): void {
    for (const notice of this.#unsaidNotices.splice(0)) this.notice(notice);
    for (const problem of this.#unsaid.splice(0)) this.notice(`skipped ${problem}`);
  }

  /** The error for a recording that has ended without a load row. */
  unusable(source: string): InputError {
    const { work, unavailable } = this.counts;
    const refusal = (cause: string, mend: string): InputError =>
      new InputError(`${source} has no usable load row (${cause}); ${mend}`);
    const table = 'give a table with a time and a load in each row, under a header such as time,plug,watts';
    if (this.#unsaid.length > 0) return refusal(this.#unsaid[0].replace(`${source}, `, ''), table);
    if (work === 0) return refusal(unavailable > 0 ? 'no plug ever has a value' : 'it is empty', table);
    const leftOut = this.#unsaidNotices.slice(0, 1).map((notice) => `. In ${notice}`);
    return refusal(
      `all ${work} rows hold energy or another measure than power`,
      `give loads in W or kW${leftOut.join('')}`,
    );
  }
}
