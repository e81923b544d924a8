import { parseDebsLine } from './debs-line.js';
import { FastScan } from './fast-scan.js';
import { MAX_LINE_BYTES } from './limits.js';
import type { PlugRegistry } from './plug-registry.js';
import type { Rows } from './rows.js';

/** How many unreadable rows are named. The rest are only counted. */
export const NAMED_PROBLEMS = 5;

export interface Problem {
  /** From 1, within the parsed bytes. */
  readonly line: number;
  readonly cause: string;
}

export interface Parsed {
  readonly rows: Rows;
  /** All lines, blank ones too. */
  readonly lines: number;
  /** Rows that are not in `rows`, by outcome. */
  readonly skipped: { work: number; invalid: number };
  readonly problems: readonly Problem[];
  /** The first line that is longer than the limit. It also counts as invalid. */
  readonly overlongLine: number | undefined;
}

/** Turns lines into columns. A line that the fast loop can't take goes to the tolerant parser. */
export class Parser {
  readonly #registry: PlugRegistry;
  readonly #fast = new FastScan();

  constructor(registry: PlugRegistry) {
    this.#registry = registry;
  }

  /** For each row of the last call, the span of its line, or -1 if that is not a plain DEBS line. */
  lineSpans(): Int32Array {
    return this.#fast.lineSpans();
  }

  /** `bytes` holds whole lines, each with its line feed. */
  parse(bytes: Buffer): Parsed {
    const fast = this.#fast;
    const problems: Problem[] = [];
    let overlongLine: number | undefined;
    let [work, invalid, blank] = [0, 0, 0];
    const lines = (): number => fast.size + fast.work + work + invalid + blank;
    fast.load(bytes);
    for (let at = fast.scan(0), end = 0; at < bytes.length; at = fast.scan(end + 1)) {
      end = bytes.indexOf(10, at);
      const overlong = end - at > MAX_LINE_BYTES;
      if (overlong) overlongLine ??= lines() + 1;
      const line = overlong ? OVERLONG : parseDebsLine(bytes.toString('utf8', at, end));
      if (line.kind === 'load')
        fast.append(line.reading.time, this.#registry.intern(line.reading), line.reading.milliwatts);
      else if (line.kind === 'work') work++;
      else if (line.kind !== 'invalid') blank++;
      else if (invalid++ < NAMED_PROBLEMS) problems.push({ line: lines(), cause: line.cause });
    }
    return { rows: fast.rows(), lines: lines(), skipped: { work: fast.work + work, invalid }, problems, overlongLine };
  }
}

const OVERLONG = { kind: 'invalid', cause: `it is longer than ${MAX_LINE_BYTES} bytes` } as const;
