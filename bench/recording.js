import { closeSync, existsSync, mkdirSync, openSync, readSync, renameSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { runNode } from './measure.js';
import { inProject, PLUGWATCH } from './paths.js';
import { scaled } from './scale.js';

/** The first timestamp of every recording. */
export const START = 1_377_986_401;
/** 40 houses give 20 million rows in this many seconds. */
const USUAL_SECONDS = scaled(12_050);

export function generateArgs(seconds, houses = 40) {
  return [PLUGWATCH, 'generate', '--duration', `${seconds}s`, '--houses', `${houses}`, '--start', `${START}`];
}

export function prepareRecording(seconds = USUAL_SECONDS, houses = 40) {
  const path = inProject(`.cache/bench/readings-${seconds}s${houses === 40 ? '' : `-${houses}-houses`}.csv`);
  return cachedRecording(path, (partial) => runNode([...generateArgs(seconds, houses), '--out', partial]));
}

/** Counting its rows also brings it into the page cache. `secondOf` gives a row's Unix time. */
export function cachedRecording(path, write, secondOf = (row) => Number(row.split(',')[1])) {
  return { path, ...survey(cachedFile(path, write), secondOf) };
}

/** Calls `write` unless the file is there. */
export function cachedFile(path, write) {
  if (!existsSync(path)) {
    console.error(`Generating ${path}`);
    mkdirSync(dirname(path), { recursive: true });
    // Renamed once whole, so that an interrupted run leaves nothing that passes for the file.
    const partial = `${path}.partial.csv`;
    write(partial);
    renameSync(partial, path);
  }
  return path;
}

/** The recording's lines, some thousands at a time. */
export function* linesOf(path) {
  const file = openSync(path, 'r');
  try {
    const buffer = Buffer.alloc(1 << 16);
    let rest = '';
    for (let length = readSync(file, buffer); length > 0; length = readSync(file, buffer)) {
      const lines = (rest + buffer.toString('latin1', 0, length)).split('\n');
      rest = lines.pop();
      yield lines;
    }
  } finally {
    closeSync(file);
  }
}

/** The first 5,000 rows of a recording, as a recording. */
export function smallRecording({ path }) {
  return cachedRecording(inProject('.cache/bench/readings-5000-rows.csv'), (partial) => {
    const lines = [];
    for (const more of linesOf(path)) if (lines.push(...more) >= 5000) break;
    writeFileSync(partial, `${lines.slice(0, 5000).join('\n')}\n`);
  });
}

function survey(path, secondOf) {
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
  return { rows, bytes, lastSecond: secondOf(lastRow) };
}
