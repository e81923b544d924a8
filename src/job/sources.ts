import { formatDuration } from '../dstream/duration.js';
import { ConfigurationError } from '../dstream/errors.js';
import { formatOptionsOf } from '../formats/settings.js';
import type { Connect } from '../kafka/connect.js';
import { SELDOM_COMMIT_MS } from '../pipeline/settings.js';
import type { Inbox, SourceFactory } from '../pipeline/source.js';
import type { DeviceMap } from '../readings/devices.js';
import { NO_PREPROCESSING, type Preprocessing } from '../readings/preprocessing.js';
import { DEFAULT_STEP_MS } from '../readings/resampler.js';
import { recordingSource } from '../receiver/recording.js';
import { isRecording, openRecording } from './recordings.js';
import type { JobValues } from './settings.js';
import { readToken } from './token.js';

/** A job's sources, checked and not yet connected. */
export interface Sources {
  readonly factories: readonly SourceFactory[];
  readonly preprocessing: Preprocessing;
  /** The setting, or the default that the sources call for. */
  readonly resample: JobValues['resample'];
  readonly commitInterval: JobValues['commitInterval'];
  readonly deviceMap: DeviceMap;
  readonly inbox?: Inbox;
  close(): void;
}

type Notice = (message: string) => void;

/** All recordings in `from` are read as one, and every other entry is a source of its own. */
export async function openSources(values: JobValues, kafka: Connect, notice: Notice): Promise<Sources> {
  const files = values.from?.filter(isRecording) ?? [];
  const live = await liveSources(values, kafka, notice);
  if (files.length === 0) {
    if (live.factories.length > 0) return { ...live, preprocessing: NO_PREPROCESSING, close: () => {} };
    throw new ConfigurationError('there is nothing to read; name a recording or a source, or list some under from');
  }
  // Beside live sources, it is the job that resamples, all rows alike.
  const own = live.factories.length > 0 ? { ...values, resample: 'off' as const } : values;
  const { input, preprocessing, close } = await openRecording(files, own, notice);
  return { ...live, factories: [recordingSource(input, values.workers), ...live.factories], preprocessing, close };
}

async function liveSources(
  values: JobValues,
  kafka: Connect,
  notice: Notice,
): Promise<Pick<Sources, 'factories' | 'resample' | 'commitInterval' | 'deviceMap' | 'inbox'>> {
  const format = formatOptionsOf(values);
  const factories: SourceFactory[] = [];
  let { resample } = values;
  let patient = 0;
  for (const one of new Set(values.from)) {
    if (typeof one !== 'string')
      factories.push((await import('../receiver/custom.js')).customSource(one, format.devices));
    else if (!isRecording(one)) {
      const kind = (await import('../receiver/from-url.js')).kindOf(one);
      factories.push(
        kind.open(one, { settings: values, format, kafka, endsOnClose: values.exitOnEnd, token: readToken(values) }),
      );
      if (kind.commitsSeldom) patient++;
      if (kind.reportsOnChange) resample ??= DEFAULT_STEP_MS;
    }
  }
  if (resample !== values.resample) {
    const [step, gap] = [DEFAULT_STEP_MS, values.maxGap].map(formatDuration);
    notice(
      `holding each plug's last load on a ${step} grid for up to ${gap}, since MQTT plugs report unevenly; see --resample`,
    );
  }
  // Posted rows ask for their own commits.
  const commitInterval =
    values.commitInterval ?? (patient === new Set(values.from).size ? SELDOM_COMMIT_MS : undefined);
  const live = { factories, resample, commitInterval, deviceMap: format.devices };
  if (!values.ingest) return live;
  if (values.http === 'off') throw new ConfigurationError('--ingest needs the HTTP server; give --http a port');
  const inbox = new (await import('../receiver/posted.js')).PostedSource(format, values.strict);
  return { ...live, factories: [...factories, inbox.factory], inbox };
}
