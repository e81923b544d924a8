import { formatDuration } from '../dstream/duration.js';
import { ConfigurationError } from '../dstream/errors.js';
import { formatOptionsOf } from '../formats/settings.js';
import type { Connect } from '../kafka/connect.js';
import { SELDOM_COMMIT_MS } from '../pipeline/settings.js';
import type { Inbox, SourceFactory } from '../pipeline/source.js';
import type { DeviceMap } from '../readings/devices.js';
import { DEFAULT_MAX_GAP_MS, DEFAULT_STEP_MS, type Holding, NO_HOLDING } from '../readings/holds.js';
import { NO_PREPROCESSING, type Preprocessing } from '../readings/preprocessing.js';
import { recordingSource } from '../receiver/recording.js';
import type { OnProgress } from '../recordings/progress.js';
import { isRecording, openRecording } from './recordings.js';
import type { JobValues } from './settings.js';
import { readToken } from './token.js';

/** A job's sources, checked and not yet connected. */
export interface Sources {
  readonly factories: readonly SourceFactory[];
  readonly preprocessing: Preprocessing;
  /** For the live ones: the settings, or the defaults that they call for. */
  readonly holding: Holding;
  readonly commitInterval: JobValues['commitInterval'];
  readonly deviceMap: DeviceMap;
  readonly inbox?: Inbox;
  close(): void;
}

type Notice = (message: string) => void;

/** All recordings in `from` are read as one, and every other entry is a source of its own. */
export async function openSources(
  values: JobValues,
  kafka: Connect,
  notice: Notice,
  onProgress?: OnProgress,
): Promise<Sources> {
  const files = values.from?.filter(isRecording) ?? [];
  const live = await liveSources(values, kafka, notice);
  if (files.length === 0) {
    if (live.factories.length > 0) return { ...live, preprocessing: NO_PREPROCESSING, close: () => {} };
    throw new ConfigurationError('there is nothing to read; name a recording or a source, or list some under from');
  }
  const isAlone = live.factories.length === 0;
  const { input, preprocessing, close } = await openRecording(files, { ...values, onProgress }, notice, isAlone);
  const factories = [recordingSource(input, values.workers, onProgress), ...live.factories];
  return { ...live, factories, holding: isAlone ? NO_HOLDING : live.holding, preprocessing, close };
}

async function liveSources(
  values: JobValues,
  kafka: Connect,
  notice: Notice,
): Promise<Pick<Sources, 'factories' | 'holding' | 'commitInterval' | 'deviceMap' | 'inbox'>> {
  const format = formatOptionsOf(values);
  const factories: SourceFactory[] = [];
  let reportsOnChange = false;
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
      if (kind.reportsOnChange) reportsOnChange = true;
    }
  }
  const { resample = reportsOnChange ? DEFAULT_STEP_MS : 'off', maxGap } = values;
  const step = resample === 'off' ? undefined : resample;
  const holding = { holdsAll: reportsOnChange || (step ?? maxGap) !== undefined, maxGap, step };
  if (reportsOnChange && values.resample === undefined) {
    const [grid, gap] = [DEFAULT_STEP_MS, maxGap ?? DEFAULT_MAX_GAP_MS].map(formatDuration);
    notice(
      `holding each plug's last load on a ${grid} grid for up to ${gap}, since MQTT plugs report unevenly; see --resample`,
    );
  }
  // Posted rows ask for their own commits.
  const commitInterval =
    values.commitInterval ?? (patient === new Set(values.from).size ? SELDOM_COMMIT_MS : undefined);
  const live = { factories, holding, commitInterval, deviceMap: format.devices };
  if (!values.ingest) return live;
  if (values.http === 'off') throw new ConfigurationError('--ingest needs the HTTP server; give --http a port');
  const inbox = new (await import('../receiver/posted.js')).PostedSource(format, values.strict);
  return { ...live, factories: [...factories, inbox.factory], inbox };
}
