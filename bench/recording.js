import { closeSync, existsSync, mkdirSync, openSync, readSync, renameSync } from 'node:fs';
import { dirname } from 'node:path';
import { runNode } from './measure.js';
import { inProject, PLUGWATCH } from './paths.js';

/** 40 houses give 20 million rows in this long. */
const DURATION = '12050s';
const PATH = inProject(`.cache/bench/readings-${DURATION}.csv`);

/** Generates the recording unless it is cached. Counting its rows also brings it into the page cache. */
export function prepareRecording() {
  if (!existsSync(PATH)) {
    console.error(`Generating ${PATH} (about 670 MB)`);
    mkdirSync(dirname(PATH), { recursive: true });
    // Renamed once whole, so that an interrupted run leaves nothing that passes for the recording.
    const partial = `${PATH}.partial.csv`;
    runNode([PLUGWATCH, 'generate', '--duration', DURATION, '--houses', '40', '--seed', '1', '--out', partial]);
    renameSync(partial, PATH);
  }
  return { path: PATH, ...survey(PATH) };
}

function survey(path) {
  const file = openSync(path, 'r');
  const buffer = Buffer.alloc(1 << 20);
  let rows = 0;
  let bytes = 0;
  for (let length = readSync(file, buffer); length > 0; length = readSync(file, buffer)) {
    for (let at = 0; at < length; at++) if (buffer[at] === 0x0a) rows++;
    bytes += length;
  }
  const tailLength = readSync(file, buffer, { position: Math.max(0, bytes - 200) });
  const lastRow = buffer.toString('latin1', 0, tailLength).trimEnd().split('\n').at(-1);
  closeSync(file);
  return { rows, bytes, lastSecond: Number(lastRow.split(',')[1]) };
}
