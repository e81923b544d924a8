import { availableParallelism } from 'node:os';
import { group } from '../settings/setting.js';
import { onOff, wholeNumber } from '../settings/value-types.js';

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
