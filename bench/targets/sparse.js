// A home of four plugs that report seldom, so that most batches are empty. One plug goes wrong once.
import { appendFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { analyze, checkCounted } from '../contenders.js';
import { measureInTurns } from '../measure.js';
import { inProject, PLUGWATCH } from '../paths.js';
import { cachedRecording, START } from '../recording.js';
import { atMost } from '../report.js';
import { checkSameRows, onceForSameFile, rowsIn } from '../results.js';
import { scaled } from '../scale.js';
import { against, ROUNDS } from './row.js';

const MONTH = 3600 * Math.max(96, scaled(30 * 24));
/** Seconds from the start, late enough for the plug's habits to be known. */
const FAULT = { from: 84 * 3600, to: 86 * 3600, watts: 1500 };
/** A fridge, a router, a television and a kettle. Each draws `on` watts for `lasting` seconds of `every`. */
const PLUGS = [
  { off: 1, on: 90, lasting: 900, every: 2700 },
  { off: 8, on: 8, lasting: 0, every: 1 },
  { off: 0.5, on: 120, lasting: 7200, every: 28_800 },
  { off: 0, on: 2000, lasting: 180, every: 14_400 },
];

export async function sparseRows(_debs, scratch) {
  const [month, longer, sparser] = [
    sparseRecording(MONTH, 8),
    sparseRecording(10 * MONTH, 8),
    sparseRecording(10 * MONTH, 80),
  ];
  const hourly = ['--interval', '1h'];
  const yardstick = 'the same with `--interval 1h`';
  const [alerts, hourlyAlerts, ...grown] = await measureInTurns(
    [
      alerting('a month of 4 plugs, a reading every 8 s, default flags, `--report alerts`', month, scratch),
      alerting(yardstick, month, scratch, hourly),
      alerting('ten times as long, a reading every 8 s', longer, scratch),
      alerting('ten times as long, a reading every 80 s', sparser, scratch),
    ],
    ROUNDS,
  );

  let hours;
  const isHour = (row) => Number(row.split(',', 2)[1]) % 3600 === 0;
  const withResults = (name, flags, inspect) =>
    analyze(name, month, scratch, { flags: [...flags, '--alerts-out', join(scratch, 'alerts.csv')], inspect });
  const [hourlyResults, results] = await measureInTurns(
    [
      withResults(yardstick, hourly, (out) => {
        hours = rowsIn(out).filter((row) => Number(row.split(',', 2)[1]) <= month.lastSecond + 1);
      }),
      withResults(
        "the month with alerts, and each second's results written too",
        [],
        onceForSameFile((out) => checkSameRows('the results at whole hours', rowsIn(out, isHour), hours)),
      ),
    ],
    3,
  );

  const forRow = ({ seconds, recording }) => (1e9 * seconds) / recording.rows;
  const figureOf = (one) => `${forRow(one).toFixed(0)} ns a row`;
  const growth = (one) => [
    one.name,
    figureOf(one),
    'the month',
    figureOf(alerts),
    ...atMost(forRow(one) / forRow(alerts), 1.5),
  ];
  return [against(alerts, hourlyAlerts, 3), ...grown.map(growth), against(results, hourlyResults, 3)];
}

function alerting(name, recording, scratch, flags = []) {
  const out = join(scratch, 'alerts.csv');
  return {
    name,
    recording,
    // Work that grew with the square of the rows would take hours here.
    timeout: 120_000,
    args: [PLUGWATCH, 'analyze', recording.path, '--report', 'alerts', ...flags, '--out', out],
    verify(_stdout, stderr) {
      checkCounted(recording, stderr);
      const events = rowsIn(out).map((row) => row.split(','));
      const found = events.filter(([, , , kind, , , , plug, since]) => {
        const lag = since - START - FAULT.from;
        return kind === 'high' && plug === '1' && lag >= 0 && lag < 80;
      });
      checkSameRows(
        `the alerts of ${name}`,
        found.map(([, , state]) => state),
        ['opened', 'closed'],
      );
      rmSync(out);
    },
  };
}

/** Each plug reports every `step` seconds, and they take turns. */
function sparseRecording(seconds, step) {
  return cachedRecording(
    inProject(`.cache/bench/sparse-${seconds}s-every-${step}s-fault-at-${FAULT.from}s.csv`),
    (partial) => {
      let [text, state] = ['', 1];
      writeFileSync(partial, '');
      for (let row = 0, second = 0; second < seconds; second = (++row * step) / PLUGS.length) {
        const plug = row % PLUGS.length;
        const { off, on, lasting, every } = PLUGS[plug];
        const isFaulty = plug === 1 && second >= FAULT.from && second < FAULT.to;
        const watts = isFaulty ? FAULT.watts : second % every < lasting ? on : off;
        state = (state * 48_271) % 2_147_483_647;
        text += `${row + 1},${START + second},${(watts * (0.95 + (state % 1000) / 1e4)).toFixed(3)},1,${plug},0,0\n`;
        if (text.length < 1 << 20) continue;
        appendFileSync(partial, text);
        text = '';
      }
      appendFileSync(partial, text);
    },
  );
}
