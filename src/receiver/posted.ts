import type { Source, SourceOutput } from '../dstream/source.js';
import type { FormatOptions } from '../formats/dialect.js';
import { MessageParser } from '../formats/message-parser.js';
import type { Parsed } from '../formats/parser.js';
import type { Inbox, Receipt, SourceContext, SourceFactory } from '../pipeline/source.js';
import { ClockGuard, type GuardState } from '../readings/clock-guard.js';
import { InputError } from '../readings/errors.js';
import { MAX_LINE_BYTES } from '../readings/limits.js';
import { omitRows, type Rows } from '../readings/rows.js';
import { inTimeOrder } from '../readings/sort-rows.js';

const NAME = 'POST /api/readings';

interface Position {
  readonly guard: GuardState;
  readonly requests: number;
}

/** Readings that clients send to the server. Each request is judged at once, and answered once it is safe. */
export class PostedSource implements Source<Rows, Position>, Inbox {
  readonly name: string = NAME;
  readonly #format: FormatOptions;
  readonly #isStrict: boolean;
  readonly #unanswered: { request: number; answer: () => void }[] = [];
  #context: SourceContext | undefined;
  #output: SourceOutput<Rows, Position> | undefined;
  #parser: MessageParser | undefined;
  #guard: ClockGuard<Parsed> | undefined;
  /** The rows that wait while the job's time is set back. */
  readonly #paused = new Set<Rows>();
  #isFull = false;

  constructor(format: FormatOptions, isStrict: boolean) {
    this.#format = format;
    this.#isStrict = isStrict;
  }

  readonly factory: SourceFactory = (context) => {
    this.#context = context;
    context.counters.holders.add(() => this.#paused);
    return this;
  };

  get state(): Inbox['state'] {
    if (!this.#output || this.#output.signal.aborted) return 'closed';
    return this.#isFull ? 'full' : 'open';
  }

  run(output: SourceOutput<Rows, Position>): Promise<void> {
    const time = this.#context?.time;
    time?.now();
    this.#output = output;
    this.#guard = new ClockGuard(output.position?.guard, () => time?.latestLikely() ?? Infinity);
    return new Promise((resolve) => output.signal.addEventListener('abort', () => resolve()));
  }

  acknowledge({ requests }: Position): void {
    while (this.#unanswered[0]?.request <= requests) this.#unanswered.shift()?.answer();
  }

  async post(body: Buffer, lateRows: () => number): Promise<Receipt> {
    const [context, output, guard] = [this.#context, this.#output, this.#guard];
    if (!context || !output || !guard) throw new Error('the job has not started');
    const parsed = this.#parse(body, context);
    const setBack = context.clock === 'event' && context.time.beforeRows(parsed.rows);
    if (setBack) {
      this.#paused.add(parsed.rows);
      await setBack;
      this.#paused.delete(parsed.rows);
    }
    const future = context.clock === 'event' ? [...guard.admit(parsed), ...guard.flush()][0].future : [];
    context.time.noteFuture(NAME, parsed.rows.times[future[0]]);
    const rows = inTimeOrder(omitRows(parsed.rows, future));
    context.counters.account({ ...parsed, problems: [] }, NAME, 0);
    context.counters.counts.future += future.length;

    const request = (output.position?.requests ?? 0) + 1;
    const safe = new Promise<void>((answer) => this.#unanswered.push({ request, answer }));
    const lateBefore = lateRows();
    this.#isFull = true;
    void output.push(rows, { guard: guard.state, requests: request }).then(() => {
      this.#isFull = false;
    });
    const late = lateRows() - lateBefore;
    context.commitSoon();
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

  #parse(body: Buffer, { counters, time }: SourceContext): Parsed {
    this.#parser ??= new MessageParser(counters.registry, this.#format);
    const parsed = this.#parser.parse(body, time.now(), 'the body');
    const { rows, skipped, problems, overlongLine } = parsed;
    if (overlongLine)
      throw new InputError(`line ${overlongLine} is longer than ${MAX_LINE_BYTES} bytes; send one reading a line`);
    const isUnusable = rows.keys.length + skipped.work + skipped.unavailable === 0;
    if (problems.length > 0 && (this.#isStrict || isUnusable)) {
      throw new InputError(`line ${problems[0].line}: ${problems[0].cause}; no row was taken`);
    }
    if (isUnusable) throw new InputError('the body has no rows; send CSV or NDJSON, one reading a line');
    return parsed;
  }
}
