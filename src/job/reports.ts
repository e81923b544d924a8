import { resolve } from 'node:path';
import { formatDuration } from '../dstream/duration.js';
import { ConfigurationError } from '../dstream/errors.js';
import type { Connect } from '../kafka/connect.js';
import { isKafkaUrl, parseKafkaUrl } from '../kafka/url.js';
import { csv } from '../sinks/csv.js';
import type { Destination } from '../sinks/destination.js';
import { ndjson } from '../sinks/ndjson.js';
import { openDestination } from '../sinks/out-file.js';
import { REPORTS, type Report } from '../sinks/settings.js';
import type { Format, Sink } from '../sinks/sink.js';
import { table } from '../sinks/table.js';
import { TextSink } from '../sinks/text-sink.js';
import { isRecording } from './recordings.js';
import type { JobValues } from './settings.js';

type Formats<Row> = Record<NonNullable<JobValues['format']>, () => Format<Row>>;

/** Which reports are on, and where each is written. Files are checked at once, and touched only by a write. */
export class Reports {
  readonly #values: JobValues;
  readonly #destinations = new Map<Report, Destination>();

  constructor(values: JobValues, notice: (message: string) => void) {
    this.#values = values;
    const [first] = values.report;
    if (values[`${first}Out`] !== undefined) {
      throw new ConfigurationError(`${first} is the first report, so it goes to --out; use that, not --${first}-out`);
    }
    const inputs = values.from?.filter(isRecording) ?? [];
    const taken = new Set<string>();
    for (const report of REPORTS) {
      const target = this.#targetOf(report);
      if (target === undefined) continue;
      if (isKafkaUrl(target)) {
        if (report === 'outliers' && report === first) continue;
        throw new ConfigurationError('only outliers, as the first report, can go to Kafka; name a file');
      }
      if (taken.has(resolve(target)))
        throw new ConfigurationError('two reports would share one output; give each its own');
      taken.add(resolve(target));
      this.#destinations.set(report, openDestination(target, inputs, notice));
    }
  }

  /** A report is on when it is listed, or has a file. */
  isOn(report: Report): boolean {
    return this.#values.report.includes(report) || this.#destinations.has(report);
  }

  /** Where a report is written, if anywhere. */
  sink<Row>(report: Report, formats: Formats<Row>): Sink<Row> | undefined {
    const destination = this.#destinations.get(report);
    if (!destination) return undefined;
    const isFirst = this.#values.report[0] === report;
    const isTerminal = isFirst && this.#targetOf(report) === '-' && process.stdout.isTTY;
    const format = formats[this.#values.format ?? (isTerminal ? 'table' : 'csv')]();
    const name = report === 'outliers' ? format.name : `${format.name} of ${report}`;
    return new TextSink({ ...format, name }, destination, isFirst ? 'out' : `${report}-out`, report === 'outliers');
  }

  /** The same for the outliers, which may also go to a topic. That is checked now. */
  async outliersSink(kafka: Connect): Promise<Sink | undefined> {
    const { out, format = 'ndjson', checkpoint } = this.#values;
    if (out === undefined || !isKafkaUrl(out)) {
      return this.sink('outliers', {
        csv,
        ndjson,
        table: () => table(() => process.stdout.columns || 100, formatDuration),
      });
    }
    if (format !== 'ndjson') throw new ConfigurationError('--out kafka:// writes JSON; leave out --format');
    const address = parseKafkaUrl(out, '--out');
    const sink = new (await import('../sinks/kafka.js')).KafkaSink(() => kafka(address), checkpoint);
    await sink.open();
    return sink;
  }

  #targetOf(report: Report): string | undefined {
    return this.#values.report[0] === report ? this.#values.out : this.#values[`${report}Out`];
  }
}
