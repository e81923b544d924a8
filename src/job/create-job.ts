import { webhookUrl } from '../alerts/settings.js';
import { parseMultiple } from '../dstream/duration.js';
import { ConfigurationError } from '../dstream/errors.js';
import { connector } from '../kafka/connect.js';
import type { OnProgress } from '../recordings/progress.js';
import type { Given } from '../settings/setting.js';
import type { Sink } from '../sinks/sink.js';
import { Job } from './job.js';
import { readSettings } from './read-settings.js';
import { Reports } from './reports.js';
import { JOB_SETTINGS } from './settings.js';
import { openSources } from './sources.js';
import { tokenFor } from './token.js';

/** The flags of `plugwatch receive`, in camel case. docs/settings.md describes each. */
export interface JobSettings extends Given<typeof JOB_SETTINGS> {
  /** Takes the one-line messages that a command prints to stderr. */
  readonly notice?: (message: string) => void;
  /**
   * Whether another port will do when that of `http` is taken.
   * @internal
   */
  readonly anyPort?: boolean;
  /**
   * Stands between the job and the sink of its outliers.
   * @internal
   */
  readonly wrapSink?: (sink: Sink | undefined) => Sink | undefined;
  /**
   * Is told how far the recordings have been read.
   * @internal
   */
  readonly onProgress?: OnProgress;
  /**
   * Readings before this time, in Unix milliseconds, go to the extensions alone.
   * @internal
   */
  readonly resultsFrom?: number;
  /**
   * A sentence for the top of the page.
   * @internal
   */
  readonly note?: string;
}

/** Checks the settings and opens the recordings. Nothing is written, locked or listened to until the job runs. */
export async function createJob(settings: JobSettings): Promise<Job> {
  const { notice = () => {}, anyPort, wrapSink, onProgress, resultsFrom, note, ...given } = settings ?? {};
  const { values } = await readSettings(JOB_SETTINGS, given);
  const { http, allowHost: allowedHosts = [] } = values;
  for (const window of values.window) parseMultiple(window, 'window', values.interval, 'batch interval');
  if (values.retention !== undefined && values.archive === undefined) {
    throw new ConfigurationError('--retention is for an archive; add --archive');
  }
  if (values.webhook) webhookUrl(values.webhook);
  if (values.publish?.prefix === values.publishDiscovery) {
    throw new ConfigurationError("the prefix of --publish is Home Assistant's own; use another, such as plugwatch");
  }
  const server = http === 'off' ? undefined : { ...http, token: tokenFor(http.host, values), allowedHosts, anyPort };
  const kafka = connector({ settings: values.kafka, notice });
  const reports = new Reports(values, notice);
  const sink = await reports.outliersSink(kafka);
  // Last, since sorting a recording can take long.
  const sources = await openSources(values, kafka, notice, onProgress);
  return new Job({
    values,
    sources,
    reports,
    sink: wrapSink ? wrapSink(sink) : sink,
    server,
    notice,
    resultsFrom,
    note,
  });
}
