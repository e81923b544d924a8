import { InputError } from '../readings/errors.js';
import type { PlugRegistry } from '../readings/plug-registry.js';
import { invalidRow, type RowsRead } from '../readings/row-counters.js';
import type { Rows } from '../readings/rows.js';
import type { FormatOptions } from './dialect.js';
import { KnownForms } from './messages/known-forms.js';
import { TolerantMessages, UNSTAMPED } from './messages/tolerant-messages.js';
import type { Parsed } from './parser.js';

/** What a message is called, and so the plug of rows that name none. */
const MESSAGE = 'the message';

/** Reads CSV and JSON that comes in messages or requests. Each is judged alone, so a restart reads it the same way. */
export class MessageParser {
  readonly #known: KnownForms;
  readonly #tolerant: TolerantMessages;

  constructor(registry: PlugRegistry, format: FormatOptions) {
    this.#known = new KnownForms(registry, { ...format, arrivalTime: UNSTAMPED });
    this.#tolerant = new TolerantMessages(registry, format);
  }

  /** Rows without a time get `timestamp`. A body in no known form is an InputError, which calls it `name`. */
  parse(body: Buffer, timestamp: number, name: string): Parsed {
    return this.#known.read(body, timestamp, name) ?? this.#tolerant.read(body, timestamp, name);
  }

  /** The same for a message whose writer can't be told of a fault, so it counts as one invalid row. */
  parseOrSkip(body: Buffer, timestamp: number): RowsRead {
    try {
      return this.parse(body, timestamp, MESSAGE);
    } catch (error) {
      if (error instanceof InputError) return invalidRow(error.message);
      throw error;
    }
  }

  /** Writes row `at` of `into` and returns true if the message is one load row with nothing to count or say. Otherwise it changes nothing, and `parseOrSkip` must read it. */
  readOne(body: Buffer, timestamp: number, into: Rows, at: number): boolean {
    return this.#known.readOne(body, timestamp, MESSAGE, into, at);
  }
}
