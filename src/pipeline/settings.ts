import { formatDuration } from '../dstream/duration.js';
import { PROMPT_COMMIT_MS } from '../dstream/recovery/group-commit.js';
import { DEFAULT_MAX_GAP_MS, DEFAULT_STEP_MS } from '../readings/holds.js';
import { group } from '../settings/setting.js';
import { duration, durationOrZero, oneOf, onOff, orOff, path } from '../settings/value-types.js';

/** For sources that can do with few commits. */
export const SELDOM_COMMIT_MS = 30_000;

/** Those that decide each row's outcome. */
export const BATCH_SETTINGS = group('Batches', 'results.md', {
  interval: { type: duration, default: '1s', help: 'the length of a batch' },
  lateness: { type: durationOrZero, default: '0s', help: 'how long a batch waits for rows that are out of order' },
  keepZeros: { type: onOff, default: false, help: 'count readings of 0 W, which are left out otherwise' },
  strict: { type: onOff, default: false, help: "stop at the first row that can't be read" },
});

export const CLOCK_SETTINGS = group('Batches', 'results.md', {
  clock: {
    type: oneOf('clock', ['event', 'arrival']),
    default: 'event',
    help: "cut batches by the readings' own times (event) or by arrival",
  },
  idleTimeout: {
    type: duration,
    defaultText: '10s, or the interval if longer',
    help: 'when a silent source stops holding batches back',
  },
});

export const RESAMPLE_SETTINGS = group('Held loads', 'held-loads.md', {
  resample: {
    type: orOff(duration),
    defaultText: `${formatDuration(DEFAULT_STEP_MS)} for sources that report on change`,
    help: "hold each plug's last load on a grid with this step, or off",
  },
  maxGap: {
    type: duration,
    defaultText: formatDuration(DEFAULT_MAX_GAP_MS),
    help: "how long a load is held after its plug's last sign of life; a source that marks its own outages has no default",
  },
});

export const CHECKPOINT_SETTINGS = group('Recovery', 'recovery.md', {
  checkpoint: { type: path('folder'), help: 'keep state here, and resume from it after a stop or a crash' },
  commitInterval: {
    type: duration,
    defaultText: `${formatDuration(SELDOM_COMMIT_MS)} for MQTT, Kafka and --ingest, else ${formatDuration(PROMPT_COMMIT_MS)}`,
    help: 'the time between commits; a posted request or an alert gets one at once',
  },
});
