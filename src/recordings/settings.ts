import { availableParallelism } from 'node:os';
import { MAX_PLUGS } from '../readings/limits.js';
import { FLOOD_NAMES } from '../readings/name-limit.js';
import { group } from '../settings/setting.js';
import { onOff, parseLoad, scalar, wholeNumber } from '../settings/value-types.js';

export const RECORDING_SETTINGS = group('Recordings', 'ordering.md', {
  sort: {
    type: onOff,
    defaultText: 'a file of up to 256 MB, if it needs it',
    help: 'sort by time, in bounded memory',
  },
  workers: {
    type: wholeNumber('count', 0, 64),
    default: Math.min(3, availableParallelism() - 1),
    defaultText: 'one for each spare core, up to 3',
    help: 'threads that help to parse a large file',
  },
});

const positiveLoad = scalar<number, string | number>(
  'load',
  'a load above 0 W, such as 4000, 4000W or 4kW',
  (text) => (Number(parseLoad(text)) > 0 ? parseLoad(text) : undefined),
  { type: ['string', 'number'] },
);

export const LIMIT_SETTINGS = group('Limits', 'readings.md', {
  maxLoad: { type: positiveLoad, help: 'higher loads are invalid, unless their device has a max_load of its own' },
  maxPlugs: {
    type: wholeNumber('count', 1, MAX_PLUGS),
    defaultText: `${MAX_PLUGS}, but not ${FLOOD_NAMES} new ones in a row`,
    help: 'the most plugs that the input may name',
  },
});
