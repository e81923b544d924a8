import { ColumnarDStream } from '../dstream/columnar-dstream.js';
import type { DStream } from '../dstream/dstream.js';
import { OperatorError } from '../dstream/errors.js';
import type { Change, Model } from '../models/model.js';
import { perSeries, windowsOf } from '../models/model-levels.js';
import { plugStates } from '../pipeline/plug-states.js';
import { ReadingStream } from '../pipeline/reading-stream.js';
import type { SourceFactory } from '../pipeline/source.js';
import type { Loads } from '../readings/cleaner.js';
import { MAX_CLUSTER_PLUGS } from '../readings/limits.js';
import type { LimitOptions } from '../readings/load-limits.js';
import { noOutcomes, OUTCOMES, type OutcomeCounts } from '../readings/outcomes.js';
import type { CounterOptions } from '../readings/row-counters.js';
import { exactSum } from '../windows/sliding-mean.js';
import type { Partial } from './partial.js';
import { heardSince, NONE_HEARD, PlugReports } from './plug-reports.js';
import { type ClusterSettings, fingerprintOf, longestWindow } from './settings.js';

/** How often the plugs' last readings are passed on. Only the dashboard shows them. */
const STATES_MS = 10_000;
/** All names are sent again this often, or each eighth of a longer window. A new combiner reads that much more. */
const NAMES_MS = 300_000;
const NO_LOADS: Loads = { keys: new Int32Array(0), values: new Int32Array(0) };

/** One input partition's windows. Each batch gives a partial that depends on nothing but that partition's rows. */
export class Shard {
  readonly #stream: ReadingStream;
  readonly #reports: PlugReports;
  #counted: OutcomeCounts = noOutcomes();

  /**
   * @param publish must be done with a partial's columns when it returns.
   * @param after batches up to this end only fill the windows. The source must start a longest window before it.
   */
  constructor(
    settings: ClusterSettings & CounterOptions & LimitOptions,
    source: SourceFactory,
    publish: (partial: Partial) => Promise<void> | undefined,
    after: number = -Infinity,
  ) {
    // A cluster is for large fleets, whose first round of readings looks like a flood.
    const maxPlugs = MAX_CLUSTER_PLUGS;
    this.#stream = new ReadingStream({ ...settings, maxPlugs, sources: [source] });
    const { rows, cleaner } = this.#stream;
    const loads = rows.map((batch) => cleaner.loads(batch));
    const columns = ColumnarDStream.from(loads);
    const levels = perSeries(settings, (model) => model.plugLevels(columns)).map(latestOf);
    const states = latestOf(plugStates(this.#stream));
    const departures = windowsOf(settings).map((window) =>
      latestOf(
        columns.reduceByKeyAndWindow(() => {}, {
          window,
          initial: (): Loads[] => [],
          inverse: (left, block) => left.push(block),
        }),
      ),
    );
    const isRead = (change: Model['readsValues'][number]): boolean =>
      settings.models.some(({ readsValues }) => readsValues.includes(change));
    const fingerprint = fingerprintOf(settings);
    const namesPeriod = Math.max(NAMES_MS, longestWindow(settings) / 8);
    const reports = new PlugReports(this.#stream.registry.plugs);
    this.#reports = reports;

    loads.foreachRDD((rdd, end) => {
      const counts = this.#newCounts();
      const leaving = departures.map(([left]) => left.pop() ?? NO_LOADS);
      if (end <= after) return;
      const [entering = NO_LOADS] = rdd.collect();
      const { interval } = settings;
      if (end % namesPeriod < interval) reports.startAnew();
      const tellsStates = states.length > 0 && end % STATES_MS < interval;
      return publish({
        fingerprint,
        end,
        counts,
        entering: changeOf(entering, isRead('entering')),
        leaving: leaving.map((block) => changeOf(block, isRead('leaving'))),
        names: reports.newNames(),
        levels: reports.levels(
          [entering, ...leaving],
          levels.map(([one]) => one),
        ),
        heard: tellsStates ? heardSince(states[0], Math.max(0, end - STATES_MS - interval), end) : NONE_HEARD,
      });
    });
  }

  get counts(): OutcomeCounts {
    return this.#stream.counts;
  }

  /** Every batch that ends at or before this has been published, or has nothing to publish. */
  get doneUntil(): number {
    return this.#stream.context.doneUntil;
  }

  /** Has the next partial name all plugs. */
  startNamesAnew(): void {
    this.#reports.startAnew();
  }

  /** Runs until the source ends. `stop` leaves the open batches to the partition's next owner. */
  async run(stop?: AbortSignal): Promise<void> {
    await this.#stream.context
      .runUntil(stop, { graceful: false })
      .catch((error) => Promise.reject(OperatorError.unwrap(error)));
  }

  #newCounts(): OutcomeCounts {
    const [before, fresh] = [this.#counted, noOutcomes()];
    this.#counted = this.counts;
    for (const outcome of OUTCOMES) fresh[outcome] = this.#counted[outcome] - before[outcome];
    return fresh;
  }
}

function changeOf({ values }: Loads, needsValues: boolean): Change {
  return {
    count: values.length,
    sum: exactSum(values),
    values: needsValues ? values : NO_LOADS.values,
  };
}

/** An array that always holds the stream's current batch. */
function latestOf<T>(stream: DStream<T>): T[] {
  const latest: T[] = [];
  stream.foreachRDD((rdd) => latest.splice(0, latest.length, ...rdd.collect()));
  return latest;
}
