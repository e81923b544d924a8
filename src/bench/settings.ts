import { GENERATOR_SETTINGS } from '../generator/settings.js';
import { MODEL_SETTINGS } from '../models/settings.js';
import { group } from '../settings/setting.js';
import { duration, durations, scalar, text } from '../settings/value-types.js';

const speed = scalar('factor', 'a factor from 1 to 10000', (given) =>
  Number(given) >= 1 && Number(given) <= 1e4 ? Number(given) : undefined,
);

export const BENCH_SETTINGS = {
  ...group('What to measure', 'bench.md', {
    interval: { type: durations, default: '500ms,1s,2s,6s,10s,30s', help: 'the batch lengths to try; a comma list' },
    model: { ...MODEL_SETTINGS.model, default: 'all' },
    window: { ...MODEL_SETTINGS.window, help: 'the windows to try; a comma list' },
    speed: { type: speed, default: 60, help: 'the multiple of real time at which stability is judged' },
    duration: { type: duration, default: '90s', help: 'the recorded time that is measured at that speed' },
    weights: {
      type: text('list', 'a list such as speed=1,memory=2'),
      default: 'speed=1,memory=1,freshness=2,accuracy=2',
      help: 'what the recommendation values',
    },
  }),
  ...GENERATOR_SETTINGS,
};
