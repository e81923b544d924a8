// What alerts and learned forecasts cost: on the DEBS recording, and in the demo's start.
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { analyze, exactRows, USUAL_JOB } from './contenders.js';
import { measureInTurns, startNode } from './measure.js';
import { PLUGWATCH } from './paths.js';
import { atMost, formatTable, secondsOf, verdict } from './report.js';
import { checkSameRows, onceForSameFile, rowsIn } from './results.js';

const DEMO_SECONDS = 15;

function withReports(recording, scratch, inspect) {
  const outputs = ['alerts-out', 'forecast-out'];
  const flags = [
    ...USUAL_JOB,
    '--forecast-model',
    'learned',
    ...outputs.flatMap((name) => [`--${name}`, join(scratch, name)]),
  ];
  const job = analyze('with alerts and learned forecasts, both written', recording, scratch, { flags, inspect });
  return {
    ...job,
    verify(stdout, stderr) {
      job.verify(stdout, stderr);
      if (!stderr.includes('model learned')) throw new Error(`no learned forecast was scored: ${stderr}`);
      for (const name of outputs) rmSync(join(scratch, name));
    },
  };
}

/** Until its first live results, by when it has been through its past. */
const demo = {
  name: 'the demo, until it is live',
  async run() {
    const started = performance.now();
    const { child, ended } = startNode([PLUGWATCH, 'demo', '--http', '0']);
    for (let text = ''; !text.includes(',median,'); )
      text += await Promise.race([once(child.stdout, 'data'), ended.then(fail)]);
    const seconds = (performance.now() - started) / 1000;
    child.kill('SIGINT');
    return { ...(await ended), seconds };
  },
  verify(_stdout, stderr) {
    if (!stderr.includes('with injected faults')) throw new Error(`the demo had no past: ${stderr}`);
  },
};

function fail({ stderr }) {
  throw new Error(`the demo ended: ${stderr}`);
}

export async function benchReports(recording, scratch) {
  const inspect = onceForSameFile((out) => checkSameRows('the medians', rowsIn(out), exactRows(recording)));
  const [usual, both] = await measureInTurns(
    [analyze('median, 1h, 6s', recording, scratch, { inspect }), withReports(recording, scratch, inspect)],
    7,
  );
  const [start] = await measureInTurns([demo], 3);
  return formatTable(
    ['run', 'seconds', 'ratio', 'target', 'verdict'],
    [
      [usual.name, secondsOf(usual), '1', '', ''],
      [both.name, secondsOf(both), ...atMost(both.seconds / usual.seconds, 2)],
      [start.name, secondsOf(start), '', `under ${DEMO_SECONDS} s`, verdict(start.seconds < DEMO_SECONDS)],
    ],
  );
}
