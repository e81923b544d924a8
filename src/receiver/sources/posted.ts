import type { Source, SourceOutput } from '../../dstream/source.js';
import { ClockGuard, type GuardState } from '../../readings/clock-guard.js';
import { InputError } from '../../readings/errors.js';
import type { FormatOptions } from '../../readings/format/dialect.js';
import { sniff } from '../../readings/format/sniff.js';
import { linesOf, textOf } from '../../readings/format/text.js';
import { MAX_LINE_BYTES } from '../../readings/limits.js';
import { inTimeOrder } from '../../readings/order/sort-rows.js';
import { type Parsed, Parser, type Problem } from '../../readings/parser.js';
import { omitRows, type Rows } from '../../readings/rows.js';
import type { SourceFactory, SourceSetting } from '../reading-stream.js';

export { InputError };

const NAME = 'POST /api/readings';
const SNIFFED_CHARACTERS = 1 << 18;
/** Stands for the time of arrival, so that requests of one dialect can share a parser. No row has a time like it. */
const UNSTAMPED = 0.5;

/** What became of a request's rows. The queued ones get their outcome when their batch runs. */
export interface Receipt {
  readonly rows: number;
  readonly queued: number;
  readonly work: number;
  readonly unavailable: number;
  readonly late: number;
  readonly future: number;
  readonly invalid: number;
  readonly problems: Problem[];
}

interface Position {
  readonly guard: GuardState;
  readonly requests: number;
}

/** Readings that clients send to the server. Each request is judged at once, and answered once it is safe. */
export class PostedSource implements Source<Rows, Position> {
  readonly name: string = NAME;
  readonly #format: FormatOptions;
  readonly #isStrict: boolean;
  readonly #unanswered: { request: number; answer: () => void }[] = [];
  #setting: SourceSetting | undefined;
  #output: SourceOutput<Rows, Position> | undefined;
  #parser: { dialect: string; parser: Parser } | undefined;
  #isFull = false;

  constructor(format: FormatOptions, isStrict: boolean) {
    this.#format = format;
    this.#isStrict = isStrict;
  }

  readonly factory: SourceFactory = (setting) => {
    this.#setting = setting;
    return this;
  };

  get state(): 'open' | 'full' | 'closed' {
    if (!this.#output || this.#output.signal.aborted) return 'closed';
    return this.#isFull ? 'full' : 'open';
  }

  run(output: SourceOutput<Rows, Position>): Promise<void> {
    this.#output = output;
    return new Promise((resolve) => output.signal.addEventListener('abort', () => resolve()));
  }

  acknowledge({ requests }: Position): void {
    while (this.#unanswered[0]?.request <= requests) this.#unanswered.shift()?.answer();
  }

  /** Call only while it is open. `lateRows` counts all late rows so far. A body that is refused changes no count. */
  async post(body: Buffer, lateRows: () => number): Promise<Receipt> {
    const [setting, output] = [this.#setting, this.#output];
    if (!setting || !output) throw new Error('the job has not started');
    const parsed = this.#parse(body, setting);
    const guard = new ClockGuard<Parsed>(output.position?.guard);
    const future = setting.clock === 'event' ? [...guard.admit(parsed), ...guard.flush(Date.now())][0].future : [];
    const rows = inTimeOrder(omitRows(parsed.rows, future));
    setting.intake.account({ ...parsed, problems: [] }, NAME, 0);
    setting.intake.counts.future += future.length;

    const request = (output.position?.requests ?? 0) + 1;
    const safe = new Promise<void>((answer) => this.#unanswered.push({ request, answer }));
    const lateBefore = lateRows();
    this.#isFull = true;
    void output.push(rows, { guard: guard.state, requests: request }).then(() => {
      this.#isFull = false;
    });
    const late = lateRows() - lateBefore;
    await safe;
    const { work, unavailable, invalid } = parsed.skipped;
    const total = parsed.rows.keys.length + work + unavailable + invalid;
    const queued = rows.keys.length - late;
    return {
      rows: total,
      queued,
      work,
      unavailable,
      late,
      future: future.length,
      invalid,
      problems: [...parsed.problems],
    };
  }

  #parse(body: Buffer, { intake }: SourceSetting): Parsed {
    const text = linesOf(textOf(body));
    const sample = text.slice(0, text.lastIndexOf('\n', SNIFFED_CHARACTERS) + 1);
    const dialect = sniff(sample, 'the body', { ...this.#format, arrivalTime: UNSTAMPED });
    const key = JSON.stringify(dialect);
    if (this.#parser?.dialect !== key) {
      this.#parser = { dialect: key, parser: new Parser(intake.registry, dialect, { keepUnavailable: true }) };
    }
    const parsed = this.#parser.parser.parse(Buffer.from(text));
    const { rows, skipped, problems, overlongLine } = parsed;
    if (overlongLine)
      throw new InputError(`line ${overlongLine} is longer than ${MAX_LINE_BYTES} bytes; send one reading a line`);
    const isUnusable = rows.keys.length + skipped.work + skipped.unavailable === 0;
    if (problems.length > 0 && (this.#isStrict || isUnusable)) {
      throw new InputError(`line ${problems[0].line}: ${problems[0].cause}; no row was taken`);
    }
    if (isUnusable) throw new InputError('the body has no rows; send CSV or NDJSON, one reading a line');
    const now = Date.now();
    for (let i = 0; i < rows.times.length; i++) if (rows.times[i] === UNSTAMPED) rows.times[i] = now;
    return parsed;
  }
}
