import { ColumnarDStream } from '../dstream/columnar-dstream.js';
import type { DStream } from '../dstream/dstream.js';
import { OperatorError } from '../dstream/errors.js';
import type { Change, Model, PlugLevels } from '../models/model.js';
import { perSeries, windowsOf } from '../models/model-levels.js';
import { type PlugStates, plugStates } from '../pipeline/plug-states.js';
import { ReadingStream } from '../pipeline/reading-stream.js';
import type { SourceFactory } from '../pipeline/source.js';
import type { Loads } from '../readings/cleaner.js';
import { MAX_PLUGS } from '../readings/limits.js';
import type { LimitOptions } from '../readings/load-limits.js';
import { noOutcomes, OUTCOMES, type OutcomeCounts } from '../readings/outcomes.js';
import type { CounterOptions } from '../readings/row-counters.js';
import { exactSum } from '../windows/sliding-mean.js';
import { histogramOf } from '../windows/value-counts.js';
import type { Partial, PlugReport } from './partial.js';
import { type ClusterSettings, fingerprintOf } from './settings.js';

/** How often the plugs' last readings are passed on. Only the dashboard shows them. */
const STATES_MS = 10_000;
const NO_LOADS: Loads = { keys: new Int32Array(0), values: new Int32Array(0) };

/** One input partition's windows. Each batch gives a partial that depends on nothing but that partition's rows. */
export class Shard {
  readonly #settings: ClusterSettings;
  readonly #stream: ReadingStream;
  #counted: OutcomeCounts = noOutcomes();

  /** @param after batches up to this end only fill the windows. The source must start a longest window before it. */
  constructor(
    settings: ClusterSettings & CounterOptions & LimitOptions,
    source: SourceFactory,
    publish: (partial: Partial) => Promise<void>,
    after: number = -Infinity,
  ) {
    this.#settings = settings;
    // A cluster is for large fleets, whose first round of readings looks like a flood.
    const maxPlugs = MAX_PLUGS;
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
    const isRead = (histogram: Model['histograms'][number]): boolean =>
      settings.models.some(({ histograms }) => histograms.includes(histogram));
    const fingerprint = fingerprintOf(settings);

    loads.foreachRDD((rdd, end) => {
      const counts = this.#newCounts();
      const leaving = departures.map(([left]) => left.pop() ?? NO_LOADS);
      if (end <= after) return;
      const [entering = NO_LOADS] = rdd.collect();
      return publish({
        fingerprint,
        end,
        counts,
        entering: changeOf(entering, isRead('entering')),
        leaving: leaving.map((block) => changeOf(block, isRead('leaving'))),
        plugs: this.#reports([entering, ...leaving], levels.flat(), states[0], end),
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

  #reports(blocks: Loads[], levels: PlugLevels[], states: PlugStates | undefined, end: number): PlugReport[] {
    const { plugs } = this.#stream.counters.registry;
    const { interval } = this.#settings;
    const isChanged = new Uint8Array(plugs.length);
    for (const { keys } of blocks) for (let i = 0; i < keys.length; i++) isChanged[keys[i]] = 1;
    const newsSince = end % STATES_MS < interval ? Math.max(0, end - STATES_MS - interval) : Infinity;
    const reports: PlugReport[] = [];
    for (let key = 0; key < plugs.length; key++) {
      const seenBefore = states && states.seenBefore[key] > newsSince ? states.seenBefore[key] : 0;
      if (!isChanged[key] && seenBefore === 0) continue;
      const quotients: number[] = [];
      if (isChanged[key]) for (const one of levels) quotients.push(...one.quotientOf(key));
      const { house, household, plug } = plugs[key];
      reports.push({
        house,
        household,
        plug,
        levels: quotients,
        seenBefore,
        lastLoad: seenBefore && (states?.lastLoad[key] ?? 0),
      });
    }
    return reports;
  }
}

function changeOf({ values }: Loads, needsHistogram: boolean): Change {
  return {
    count: values.length,
    sum: exactSum(values),
    histogram: histogramOf(needsHistogram ? values : NO_LOADS.values),
  };
}

/** An array that always holds the stream's current batch. */
function latestOf<T>(stream: DStream<T>): T[] {
  const latest: T[] = [];
  stream.foreachRDD((rdd) => latest.splice(0, latest.length, ...rdd.collect()));
  return latest;
}
