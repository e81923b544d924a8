// A year of one home in an archive, written by the job itself: hourly files, with a dozen plugs that report each 10 s.
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { startNode } from './measure.js';
import { PLUGWATCH } from './paths.js';

const FROM = Date.UTC(2025, 0, 1) / 1000;
const PLUGS = [
  'fridge',
  'freezer',
  'kettle',
  'washer',
  'dryer',
  'dishwasher',
  'tv',
  'router',
  'desk',
  'lamp',
  'pump',
  'oven',
];

/** Each plug runs for a part of a cycle of its own, and its load is noisy. */
function* hours(days) {
  yield 'timestamp,plug,watts\n';
  let noise = 1;
  for (let hour = FROM; hour < FROM + days * 86_400; hour += 3600) {
    let lines = '';
    for (let time = hour; time < hour + 3600; time += 10) {
      for (let plug = 0; plug < PLUGS.length; plug++) {
        noise = (noise * 48_271) % 2_147_483_647;
        const cycle = 2400 * (plug + 1) + 70 * plug;
        const tenths = time % cycle < 900 ? 800 * (plug + 1) + (noise % 200) : 5 * plug + (noise % 3);
        lines += `${time},${PLUGS[plug]},${Math.floor(tenths / 10)}.${tenths % 10}\n`;
      }
    }
    yield lines;
  }
}

/** Gives its times in Unix seconds, and its plugs. */
export async function yearArchive(folder, days = 365) {
  const flags = ['--no-sort', '--interval', '10m', '--model', 'mean', '--out', '/dev/null'];
  const { child, ended } = startNode([PLUGWATCH, 'analyze', '-', '--archive', folder, ...flags], 'pipe');
  await Promise.all([pipeline(Readable.from(hours(days)), child.stdin), ended]);
  return {
    from: FROM,
    to: FROM + days * 86_400,
    plugs: PLUGS.map((plug) => ({ house: 'home', household: 'main', plug })),
  };
}
