import type { PlugRegistry } from '../../readings/plug-registry.js';
import type { Dialect, FormatOptions } from '../dialect.js';
import { type Parsed, Parser } from '../parser.js';
import { sniff } from '../sniff.js';
import { linesOf, textOf } from '../text.js';

const KEPT_PARSERS = 16;
const SNIFFED_CHARACTERS = 1 << 18;
/** Stands for the message's own time, so that messages of one dialect can share a parser. No row has a time like it. */
export const UNSTAMPED = 0.5;

/** Works out each message's dialect anew. What it gives is what any quicker way must give. */
export class TolerantMessages {
  readonly #registry: PlugRegistry;
  readonly #format: FormatOptions;
  readonly #parsers = new Map<string, Parser>();

  constructor(registry: PlugRegistry, format: FormatOptions) {
    this.#registry = registry;
    this.#format = { ...format, arrivalTime: UNSTAMPED };
  }

  read(body: Buffer, timestamp: number, name: string): Parsed {
    const text = linesOf(textOf(body));
    const dialect = sniff(text.slice(0, text.lastIndexOf('\n', SNIFFED_CHARACTERS) + 1), name, this.#format);
    const parser = this.#parserFor(dialect);
    parser.forgetTimes();
    const parsed = parser.parse(Buffer.from(text));
    const { times } = parsed.rows;
    for (let i = 0; i < times.length; i++) if (times[i] === UNSTAMPED) times[i] = timestamp;
    if (!dialect.leftOut?.length) return parsed;
    const leftOut = dialect.leftOut.map((note) => [note, note] as const);
    return { ...parsed, notices: new Map([...leftOut, ...(parsed.notices ?? [])]) };
  }

  #parserFor(dialect: Dialect): Parser {
    const key = JSON.stringify({ ...dialect, devices: undefined });
    const parser = this.#parsers.get(key) ?? new Parser(this.#registry, dialect, { keepMarks: true });
    if (!this.#parsers.has(key) && this.#parsers.size === KEPT_PARSERS) this.#parsers.clear();
    this.#parsers.set(key, parser);
    return parser;
  }
}
