// The first load rows of the DEBS recording as a logger would write them: ISO times and names, in CSV and in NDJSON.
import { analyze, duckdbScan, exactRows } from '../contenders.js';
import { measureInTurns, runNode } from '../measure.js';
import { inProject } from '../paths.js';
import { cachedRecording } from '../recording.js';
import { checkSameRows, onceForSameFile, rowsIn } from '../results.js';
import { scaled } from '../scale.js';
import { against, ROUNDS } from './row.js';

const ROWS = scaled(5_000_000);
const FORMS = [
  {
    form: 'csv',
    name: `${ROWS / 1e6} million rows of \`timestamp,house,plug,watts\`, ISO times and names, 6s`,
    target: 1,
  },
  { form: 'ndjson', name: 'the same as NDJSON', target: 1.5 },
];

export async function namedRows(debs, scratch) {
  const contenders = FORMS.flatMap(({ form, name }) => {
    const recording = namedRecording(debs, form);
    // The last batch lacks the rows that were cut off.
    const isWhole = (row) => Number(row.split(',', 2)[1]) <= recording.lastSecond;
    const inspect = onceForSameFile((out) => {
      const numbered = rowsIn(out, isWhole).map((row) => row.replace(/house-0?/, ''));
      checkSameRows(`the results of ${recording.path}`, numbered, exactRows(debs).filter(isWhole));
    });
    const theirs = { ...duckdbScan(recording, `named-${form}`), name: 'DuckDB only reading the file' };
    return [analyze(name, recording, scratch, { inspect }), theirs];
  });
  const timed = await measureInTurns(contenders, ROUNDS);
  return FORMS.map(({ target }, at) => against(timed[2 * at], timed[2 * at + 1], target));
}

function namedRecording(debs, form) {
  const write = (partial) => runNode([inProject('bench/peers/duckdb-named.js'), debs.path, `${ROWS}`, form, partial]);
  const secondOf = (row) => Date.parse(/\d{4}-[-\d]+T[:\d]+Z/.exec(row)[0]) / 1000;
  return { ...cachedRecording(inProject(`.cache/bench/named-${ROWS}.${form}`), write, secondOf), rows: ROWS };
}
