// A year of one home in an archive, written by the job itself: hourly files, with a dozen plugs that report each 10 s.
import { existsSync, renameSync, rmSync } from 'node:fs';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { startNode } from './measure.js';
import { inProject, PLUGWATCH } from './paths.js';
import { scaled } from './scale.js';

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

async function write(folder, days) {
  console.error(`Generating ${folder}`);
  // Renamed once whole, so that an interrupted run leaves nothing that passes for it.
  const partial = `${folder}.partial`;
  rmSync(partial, { recursive: true, force: true });
  const flags = ['--no-sort', '--interval', '10m', '--model', 'mean', '--out', '/dev/null'];
  const { child, ended } = startNode([PLUGWATCH, 'analyze', '-', '--archive', partial, ...flags], 'pipe');
  await Promise.all([pipeline(Readable.from(hours(days)), child.stdin), ended]);
  renameSync(partial, folder);
}

/** Makes it on first use. Gives its folder, its times in Unix seconds, and its plugs. */
export async function yearArchive() {
  const days = scaled(365);
  const archive = inProject(`.cache/bench/archive-${days}d`);
  if (!existsSync(archive)) await write(archive, days);
  return {
    archive,
    days,
    from: FROM,
    to: FROM + days * 86_400,
    plugs: PLUGS.map((plug) => ({ house: 'home', household: 'main', plug })),
  };
}

/** Gives `work` the URL of a job on the archive that has only just begun to listen. */
export async function withNewJob(archive, work) {
  const { child, ended } = startNode([PLUGWATCH, 'receive', '--ingest', '--archive', archive, '--http', '0']);
  try {
    const listening = new Promise((resolve) => {
      child.stderr.on('data', (bytes) => /dashboard: (\S+)/.test(bytes) && resolve(/dashboard: (\S+)/.exec(bytes)[1]));
    });
    return await work(await Promise.race([listening, ended]));
  } finally {
    child.kill('SIGINT');
    await ended;
  }
}
