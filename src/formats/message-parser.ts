import { InputError } from '../readings/errors.js';
import type { PlugRegistry } from '../readings/plug-registry.js';
import { invalidRow, type RowsRead } from '../readings/row-counters.js';
import type { Dialect, FormatOptions } from './dialect.js';
import { type Parsed, Parser } from './parser.js';
import { sniff } from './sniff.js';
import { linesOf, textOf } from './text.js';

const KEPT_PARSERS = 16;
const SNIFFED_CHARACTERS = 1 << 18;
/** Stands for the message's own time, so that messages of one dialect can share a parser. No row has a time like it. */
const UNSTAMPED = 0.5;

/** Reads CSV and JSON that comes in messages or requests. Each is judged alone, so a restart reads it the same way. */
export class MessageParser {
  readonly #registry: PlugRegistry;
  readonly #format: FormatOptions;
  readonly #parsers = new Map<string, Parser>();

  constructor(registry: PlugRegistry, format: FormatOptions) {
    this.#registry = registry;
    this.#format = { ...format, arrivalTime: UNSTAMPED };
  }

  /** Rows without a time get `timestamp`. A body in no known form is an InputError, which calls it `name`. */
  parse(body: Buffer, timestamp: number, name: string): Parsed {
    const text = linesOf(textOf(body));
    const dialect = sniff(text.slice(0, text.lastIndexOf('\n', SNIFFED_CHARACTERS) + 1), name, this.#format);
    const parsed = this.#parserFor(dialect).parse(Buffer.from(text));
    const { times } = parsed.rows;
    for (let i = 0; i < times.length; i++) if (times[i] === UNSTAMPED) times[i] = timestamp;
    if (!dialect.leftOut?.length) return parsed;
    const leftOut = dialect.leftOut.map((note) => [note, note] as const);
    return { ...parsed, notices: new Map([...leftOut, ...(parsed.notices ?? [])]) };
  }

  /** The same for a message whose writer can't be told of a fault, so it counts as one invalid row. */
  parseOrSkip(body: Buffer, timestamp: number): RowsRead {
    try {
      return this.parse(body, timestamp, 'the message');
    } catch (error) {
      if (error instanceof InputError) return invalidRow(error.message);
      throw error;
    }
  }

  #parserFor(dialect: Dialect): Parser {
    const key = JSON.stringify({ ...dialect, devices: undefined });
    const parser = this.#parsers.get(key) ?? new Parser(this.#registry, dialect, { keepMarks: true });
    if (!this.#parsers.has(key) && this.#parsers.size === KEPT_PARSERS) this.#parsers.clear();
    this.#parsers.set(key, parser);
    return parser;
  }
}
