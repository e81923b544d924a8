// What names cost that come and go, beside the same readings from plugs that stay; and how soon a flood is refused.
import { spawnSync } from 'node:child_process';
import { appendFileSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { quantile, runNode } from './measure.js';
import { PLUGWATCH } from './paths.js';
import { START } from './recording.js';
import { formatScenario, megabytes, under } from './report.js';
import { scaled } from './scale.js';

const LIVE = 20;
const HEADER = 'timestamp,plug,watts\n';

function recordingOf(path, minutes, nameOf) {
  writeFileSync(path, HEADER);
  for (let minute = 0; minute < minutes; minute++) {
    let text = '';
    for (let second = 60 * minute; second < 60 * (minute + 1); second += 10) {
      for (let plug = 0; plug < LIVE; plug++)
        text += `${START + second},${nameOf(minute, plug)},${5 + ((second + plug * 31) % 200)}\n`;
    }
    appendFileSync(path, text);
  }
  return path;
}

function costOf(recording, scratch) {
  const folder = mkdtempSync(join(scratch, 'churn-'));
  const state = join(folder, 'state');
  const flags = [
    '--interval',
    '1m',
    '--report',
    'outliers,alerts,forecast',
    '--out',
    join(folder, 'out'),
    '--checkpoint',
    state,
  ];
  const { peakBytes } = runNode([PLUGWATCH, 'analyze', recording, ...flags]);
  const { parts } = JSON.parse(runNode([PLUGWATCH, 'checkpoint', state, '--format', 'json']).stdout);
  const stored = parts.reduce((sum, { bytes }) => sum + bytes, 0);
  return { peakBytes, text: `${megabytes(peakBytes).toFixed(0)} MB, checkpoint ${megabytes(stored).toFixed(1)} MB` };
}

function secondsToRefuse(args, input) {
  const times = [0, 1, 2].map(() => {
    const started = performance.now();
    const { status, stderr } = spawnSync(process.execPath, [PLUGWATCH, ...args], {
      input,
      stdio: ['pipe', 'ignore', 'pipe'],
    });
    if (status !== 2 || !stderr.includes('--max-plugs')) throw new Error(`the flood was not refused: ${stderr}`);
    return (performance.now() - started) / 1000;
  });
  const seconds = quantile(times, 0.5);
  return [`${seconds.toFixed(2)} s`, ...under(seconds, 2, 's')];
}

export function benchChurn(_recording, scratch) {
  const minutes = scaled(5000);
  const staying = costOf(
    recordingOf(join(scratch, 'staying.csv'), minutes, (_, plug) => `plug-${plug}`),
    scratch,
  );
  const leaving = costOf(
    recordingOf(join(scratch, 'leaving.csv'), minutes, (at, plug) => `plug-${LIVE * at + plug}`),
    scratch,
  );
  const flood = join(scratch, 'flood.csv');
  writeFileSync(
    flood,
    HEADER + Array.from({ length: 1_200_000 }, (_, i) => `${START + Math.floor(i / 1000)},plug-${i},5\n`).join(''),
  );
  return formatScenario(`${LIVE} live plugs for ${minutes} minutes, 1h, 1m, with alerts, forecasts and a checkpoint`, [
    ['the same plugs throughout', staying.text],
    [
      `${LIVE * minutes} names, each for a minute`,
      leaving.text,
      (leaving.peakBytes / staying.peakBytes).toFixed(2),
      'none set',
    ],
    ['refusing a file with a new name in each row', ...secondsToRefuse(['analyze', flood])],
    ['the same from a pipe', ...secondsToRefuse(['analyze', '-'], readFileSync(flood))],
  ]);
}
