import { parseDebsLine } from './debs-line.js';
import { type ScanTarget, scanDebsLines } from './fast-scan.js';
import { MAX_LINE_BYTES } from './limits.js';
import { NumberedPlugs } from './numbered-plugs.js';
import type { PlugRegistry } from './plug-registry.js';
import { allocateRows, joinRows, NO_ROWS, type Rows, viewRows } from './rows.js';

/** How many unreadable rows are named. The rest are only counted. */
export const NAMED_PROBLEMS = 5;
/** `1 1 1 1 1 1` and its line feed. */
const SHORTEST_ROW = 12;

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
  readonly #numbered: NumberedPlugs;
  #target: ScanTarget = { rows: NO_ROWS, starts: new Int32Array(0), size: 0, work: 0 };

  constructor(registry: PlugRegistry) {
    this.#registry = registry;
    this.#numbered = new NumberedPlugs(registry);
  }

  /** For each row of the last call, the offset of its line, or -1 if that is not a plain DEBS line. */
  lineStarts(): Int32Array {
    return this.#target.starts.slice(0, this.#target.size);
  }

  /** `bytes` holds whole lines, each with its line feed. */
  parse(bytes: Buffer): Parsed {
    const target = this.#emptyTarget(Math.ceil(bytes.length / SHORTEST_ROW));
    const problems: Problem[] = [];
    let overlongLine: number | undefined;
    let invalid = 0;
    let blank = 0;
    const lines = (): number => target.size + target.work + invalid + blank;
    for (let at = 0, end = 0; ; at = end + 1) {
      at = scanDebsLines(bytes, at, this.#numbered, target);
      if (at >= bytes.length) break;
      end = bytes.indexOf(10, at);
      const overlong = end - at > MAX_LINE_BYTES;
      if (overlong) overlongLine ??= lines() + 1;
      const line = overlong ? OVERLONG : parseDebsLine(bytes.toString('utf8', at, end));
      if (line.kind === 'load') {
        target.rows.times[target.size] = line.reading.time;
        target.rows.keys[target.size] = this.#registry.intern(line.reading);
        target.rows.values[target.size] = line.reading.milliwatts;
        target.starts[target.size++] = -1;
      } else if (line.kind === 'invalid') {
        if (invalid++ < NAMED_PROBLEMS) problems.push({ line: lines(), cause: line.cause });
      } else if (line.kind === 'work') target.work++;
      else blank++;
    }
    const rows = joinRows([viewRows(target.rows, 0, target.size)]);
    return { rows, lines: lines(), skipped: { work: target.work, invalid }, problems, overlongLine };
  }

  #emptyTarget(room: number): ScanTarget {
    const { rows, starts } = this.#target;
    const fits = room <= starts.length;
    this.#target = {
      rows: fits ? rows : allocateRows(2 * room),
      starts: fits ? starts : new Int32Array(2 * room),
      size: 0,
      work: 0,
    };
    return this.#target;
  }
}

const OVERLONG = { kind: 'invalid', cause: `it is longer than ${MAX_LINE_BYTES} bytes` } as const;
