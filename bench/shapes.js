// The hard shapes are the usual recording with other values in its positive load rows.
import { appendFileSync, writeFileSync } from 'node:fs';
import { analyze, baseline } from './contenders.js';
import { measureInTurns } from './measure.js';
import { cachedRecording, linesOf } from './recording.js';
import { atMost, formatScenario, sizeOf, timeOf } from './report.js';
import { rowsIn } from './results.js';
import { HOUR } from './scale.js';

const INTERVAL = 6;

/** `values` makes the function from a row's second and plug to its value. `fits` judges the batches' thresholds. */
const SHAPES = [
  {
    file: 'constant',
    name: 'one value for all',
    values: () => () => '42.125',
    fits: (thresholds) => thresholds.every((watts) => watts === 42.125),
  },
  {
    file: 'flipping',
    name: 'a median that flips between two values',
    values: flipping,
    fits: (thresholds) =>
      thresholds.filter((watts, at) => watts !== thresholds[at - 1]).length > 0.9 * thresholds.length,
  },
  {
    file: 'spread',
    name: 'values from 1 mW to 2 MW',
    values: spread,
    fits: (thresholds) => Math.abs(thresholds.at(-1) / 1e6 - 1) < 0.05,
  },
];

/** Steers the window's surplus of high readings over low ones to the other side of zero in each batch. */
function flipping() {
  const surplusOf = new Map();
  let given = new Map();
  let [now, batch, surplus] = [0, 0, 0];
  return (second, plug) => {
    if (second !== now) [now, given] = [second, new Map()];
    if (Math.floor(second / INTERVAL) !== batch) {
      batch = Math.floor(second / INTERVAL);
      surplus -= surplusOf.get(batch - HOUR / INTERVAL) ?? 0;
    }
    // A plug's second row in a second repeats its first, so that it is dropped and the surplus stays true.
    if (!given.has(plug)) {
      const step = surplus < (batch % 2 === 0 ? 10 : -10) ? 1 : -1;
      surplus += step;
      surplusOf.set(batch, (surplusOf.get(batch) ?? 0) + step);
      given.set(plug, step > 0 ? '2000.5' : '10.25');
    }
    return given.get(plug);
  };
}

/** Even over the whole range, so that nearly every reading is a value of its own. */
function spread() {
  let state = 1;
  return () => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    const milliwatts = 1 + Math.floor((state / 2 ** 32) * 2e9);
    return `${Math.floor(milliwatts / 1000)}.${`${1000 + (milliwatts % 1000)}`.slice(1)}`;
  };
}

function rewrite(from, to, valueFor) {
  writeFileSync(to, '');
  for (const lines of linesOf(from)) {
    let text = '';
    for (const line of lines) {
      const timeAt = line.indexOf(',') + 1;
      const valueAt = line.indexOf(',', timeAt) + 1;
      const restAt = line.indexOf(',', valueAt);
      if (line[restAt + 1] === '1' && Number(line.slice(valueAt, restAt)) > 0) {
        const plug = line.slice(restAt);
        text += `${line.slice(0, valueAt)}${valueFor(Number(line.slice(timeAt, valueAt - 1)), plug)}${plug}\n`;
      } else text += `${line}\n`;
    }
    appendFileSync(to, text, 'latin1');
  }
}

export async function benchShapes(recording, scratch) {
  const usual = await baseline(recording, scratch);
  const contenders = SHAPES.map(({ file, name, values, fits }) => {
    const path = recording.path.replace(/\.csv$/, `-${file}.csv`);
    const shaped = cachedRecording(path, (partial) => rewrite(recording.path, partial, values()));
    const inspect = (out) => {
      const cells = rowsIn(out).map((row) => row.split(','));
      const byBatch = new Map(cells.map((row) => [row[1], Number(row.at(-1))]));
      if (!fits([...byBatch.values()])) throw new Error(`the thresholds are not those of ${name}`);
    };
    return analyze(name, shaped, scratch, { inspect });
  });
  return formatScenario(`Hard shapes of the same recording: ${sizeOf(recording)}`, [
    [usual.name, timeOf(usual)],
    ...(await measureInTurns(contenders, 1)).map((one) => [
      one.name,
      timeOf(one),
      ...atMost(one.seconds / usual.seconds, 3),
    ]),
  ]);
}
