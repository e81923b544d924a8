import { group } from '../settings/setting.js';
import { wholeNumber } from '../settings/value-types.js';
import { MAX_HOUSES } from './generate.js';

export const GENERATOR_SETTINGS = group('Generated readings', 'commands.md', {
  houses: { type: wholeNumber('count', 1, MAX_HOUSES), default: 40, help: 'how many houses to make up' },
  seed: { type: wholeNumber('number', 0, 2 ** 32 - 1), default: 1, help: 'the same seed gives the same readings' },
});
