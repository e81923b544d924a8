import { formatDebsLine } from '../../formats/debs-line.js';
import { Cleaner } from '../../readings/cleaner.js';
import { InputError } from '../../readings/errors.js';
import { DEFAULT_MAX_GAP_MS, type Holding, Holds, NO_HOLDING } from '../../readings/holds.js';
import type { LimitOptions } from '../../readings/load-limits.js';
import { NameLimit, TooManyPlugsError } from '../../readings/name-limit.js';
import { PlugRegistry } from '../../readings/plug-registry.js';
import { NO_PREPROCESSING, type Preprocessing } from '../../readings/preprocessing.js';
import { Resampler } from '../../readings/resampler.js';
import { type CounterOptions, RowCounters } from '../../readings/row-counters.js';
import { type Rows, viewRows } from '../../readings/rows.js';
import { type Extent, type Input, streamInput } from '../input/input.js';
import { type OnProgress, watchPass } from '../progress.js';
import { readRecording } from '../recording.js';
import { collect } from './collect.js';
import { HoldMarks } from './hold-marks.js';
import { OrderCheck } from './order-check.js';

const SURVEYED_BYTES = 256 << 20;
const PIECE_LENGTH = 1 << 18;

export interface OrderOptions extends CounterOptions, LimitOptions {
  /** By default, a recording is sorted if a first reading shows that it needs it. */
  readonly sort?: boolean;
  /** What the settings and the format ask for. */
  readonly holding?: Holding;
  /** Whether a job reads nothing else. */
  readonly isAlone?: boolean;
  readonly keepZeros?: boolean;
  readonly workers?: number;
  readonly onProgress?: OnProgress;
  /** How many rows are sorted in memory at a time. */
  readonly runRows?: number;
  /** The size up to which a recording gets that first reading. */
  readonly surveyedBytes?: number;
}

export interface OrderedRecording {
  readonly input: Input;
  readonly preprocessing: Preprocessing;
  /** Frees what the sort has put on disk. */
  close(): void;
}

/**
 * The recording as DEBS lines in time order, with marks if its loads are held; or itself, if it needs neither. The same
 * recording always gives the same bytes, so positions in them outlive the process.
 */
export async function inOrder(input: Input, options: OrderOptions): Promise<OrderedRecording> {
  const { sort, holding = NO_HOLDING } = options;
  const needsMarks = holding.step !== undefined || input.dialect?.reportsOnChange || input.holding !== undefined;
  const order = sort === undefined && !needsMarks ? await orderOf(input, options) : undefined;
  const lateMend = mendForLate(sort, order === 'unknown');
  const offered = needsMarks ? { ...holding, holdsAll: false } : holding.holdsAll ? holding : undefined;
  const preprocessing = { ...NO_PREPROCESSING, holding: offered, lateMend };
  if (!needsMarks && !sort && order !== 'unordered') return { input, preprocessing, close: () => {} };

  const counters = new RowCounters(options);
  const sorts = sort !== false;
  const marks = needsMarks ? new HoldMarks(holding) : undefined;
  const onRows = marks?.survey.bind(marks);
  const { wasOrdered, size, blocks, close } = await collect(input, counters, { ...options, sorts, onRows });
  if (sorts && !wasOrdered) counters.notice(`${input.name} is not in time order, so its rows were sorted`);
  const { late, future } = counters.counts;
  if (late + future > 0) counters.notice(`left out of ${input.name} for their times: ${late} late, ${future} future`);

  const marked = (): Iterable<Rows> => marks?.mark(blocks()) ?? blocks();
  const plain = (): Generator<Rows> => countedRows(marked(), offered ?? NO_HOLDING);
  const formatOne = (): Generator<Rows> =>
    countedRows(blocks(), { ...holding, holdsAll: true, maxGap: holding.maxGap ?? DEFAULT_MAX_GAP_MS });
  const name = `${input.name} (${holding.step === undefined ? 'sorted' : 'resampled'})`;
  const extent = { size, share: 0 };
  const asInput = (rows: () => Iterable<Rows>): Input =>
    streamInput(name, () => asDebsLines(rows(), counters.registry, extent), extent);
  const wasReadAsItCame = holding.step === undefined && !sort && (wasOrdered || !sorts) && !input.release;
  const withoutMarks: Input['withoutMarks'] = (form) =>
    form === 'plain' ? asInput(plain) : wasReadAsItCame ? input : asInput(formatOne);

  // A checkpoint of format 1 has counted grid points, so with a grid the outcomes are not left to the job.
  const isSettled = holding.step !== undefined && options.isAlone !== false;
  if (isSettled) countOutcomes(blocks(), new Cleaner(counters.counts, counters.registry, options.keepZeros ?? false));
  if (holding.step !== undefined && plain().next().done) {
    counters.notice(`WARNING: no load of ${input.name} lasts until a grid point; give a shorter --resample, or off`);
  }
  return {
    input: { ...asInput(marked), holding: needsMarks ? offered : undefined, withoutMarks },
    preprocessing: { ...preprocessing, settled: counters.counts, isSettled },
    close,
  };
}

function mendForLate(sort: boolean | undefined, isUnsurveyed: boolean): string {
  if (sort === false) return 'leave out --no-sort, or raise --lateness';
  if (isUnsurveyed) return 'add --sort, or raise --lateness';
  return "they are dated before 2000, so set their device's clock";
}

async function orderOf(input: Input, options: OrderOptions): Promise<'ordered' | 'unordered' | 'unknown'> {
  const { surveyedBytes = SURVEYED_BYTES, workers } = options;
  const parts = input.parts ?? [input];
  const knownBytes = parts.reduce((sum, { file }) => sum + (file?.size ?? 0), 0);
  if (parts.some(({ release }) => release) || knownBytes > surveyedBytes) return 'unknown';
  const registry = new PlugRegistry(NameLimit.of(options.maxPlugs));
  const check = new OrderCheck();
  const pass = watchPass(options.onProgress, 'checking the order', input);
  let bytes = 0;
  try {
    for await (const { chunk, future } of readRecording(input, { registry, workers })) {
      pass?.add(chunk);
      bytes += chunk.length;
      if (bytes > surveyedBytes) return 'unknown';
      check.add(chunk.rows, future, registry.plugs.length);
    }
  } catch (error) {
    // The job will meet the same fault, after it has written the results that come before it.
    if (error instanceof InputError && !(error instanceof TooManyPlugsError)) return 'unknown';
    throw error;
  }
  return check.isOrdered ? 'ordered' : 'unordered';
}

/** The cleaner must get equal rows together, so each block's last instant waits for the next block. */
function countOutcomes(blocks: Iterable<Rows>, cleaner: Cleaner): void {
  const whole = (block: Rows): { block: Rows; from: number; to: number } => ({ block, from: 0, to: block.keys.length });
  let waiting: Rows[] = [];
  for (const rows of blocks) {
    const cut = rows.times.indexOf(rows.times[rows.times.length - 1]);
    if (cut > 0) {
      cleaner.distinct([...waiting, viewRows(rows, 0, cut)].map(whole));
      waiting = [];
    }
    waiting.push(viewRows(rows, Math.max(0, cut)));
  }
  cleaner.distinct(waiting.map(whole));
}

/** The grid ends where the recording does. */
function* countedRows(blocks: Iterable<Rows>, holding: Holding): Generator<Rows> {
  const resampler = new Resampler(new Holds(holding), holding.step);
  let last = -Infinity;
  for (const rows of blocks) {
    yield* resampler.take(rows);
    last = rows.times.at(-1) ?? last;
  }
  yield* resampler.until(last + 1);
}

function* asDebsLines(blocks: Iterable<Rows>, { plugs }: PlugRegistry, extent: Extent): Generator<Buffer> {
  let text = '';
  let id = 0;
  for (const { times, keys, values } of blocks) {
    for (let i = 0; i < keys.length; i++) {
      const { house, household, plug } = plugs[keys[i]];
      text += formatDebsLine(++id, { time: times[i], milliwatts: values[i], house, household, plug });
      if (text.length < PIECE_LENGTH) continue;
      extent.share = id / extent.size;
      yield Buffer.from(text);
      text = '';
    }
  }
  extent.share = 1;
  // A recording has at least one line.
  yield Buffer.from(id === 0 ? '\n' : text);
}
