import { InputError } from '../../../readings/errors.js';
import type { FormatOptions } from '../../../readings/format/dialect.js';
import { sniff } from '../../../readings/format/sniff.js';
import { linesOf, textOf } from '../../../readings/format/text.js';
import { type Parsed, Parser } from '../../../readings/parser.js';
import type { PlugRegistry } from '../../../readings/plug-registry.js';
import { NO_ROWS } from '../../../readings/rows.js';

const KEPT_PARSERS = 16;
/** Stands for the message's timestamp, so that messages of one dialect can share a parser. */
const UNSTAMPED = 0.5;

/** Reads other producers' CSV and JSON. Each message is judged alone, so a restart reads it the same way. */
export class OtherMessages {
  readonly #registry: PlugRegistry;
  readonly #format: FormatOptions;
  readonly #parsers = new Map<string, Parser>();

  constructor(registry: PlugRegistry, format: FormatOptions) {
    this.#registry = registry;
    this.#format = { ...format, arrivalTime: UNSTAMPED };
  }

  /** Rows without a time get `timestamp`. A message in no known form counts as one invalid row. */
  parse(body: Buffer, timestamp: number): Parsed {
    const text = linesOf(textOf(body));
    try {
      const parsed = this.#parserFor(text).parse(Buffer.from(text));
      const { times } = parsed.rows;
      for (let i = 0; i < times.length; i++) if (times[i] === UNSTAMPED) times[i] = timestamp;
      return parsed;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const skipped = { work: 0, invalid: 1, unavailable: 0 };
      return {
        rows: NO_ROWS,
        lines: 1,
        skipped,
        problems: [{ line: 1, cause: error.message }],
        overlongLine: undefined,
      };
    }
  }

  #parserFor(text: string): Parser {
    const dialect = sniff(text, 'the message', this.#format);
    const key = JSON.stringify({ ...dialect, devices: undefined });
    const parser = this.#parsers.get(key) ?? new Parser(this.#registry, dialect, { keepUnavailable: true });
    if (!this.#parsers.has(key) && this.#parsers.size === KEPT_PARSERS) this.#parsers.clear();
    this.#parsers.set(key, parser);
    return parser;
  }
}
