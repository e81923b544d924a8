// Fills a 24 h window through `generate | send - ` and `receive --checkpoint`, watching the store's size, and then
// kills and restarts the receiver. The sender stays up, so no restart has to wait for the pipe to be read again.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { duckdbScan } from './contenders.js';
import { runNode } from './measure.js';
import { PLUGWATCH } from './paths.js';
import { formatTable, verdict } from './report.js';

const START = 1_377_986_400;
const HOURS = 32;
/** The store's size rises and falls as space is reclaimed, so it is compared over spans of this many hours. */
const SPAN = 4;
const ROUNDS = 3;
const TARGETS = { ratio: 5, megabytes: 500 };

export async function benchRecovery(recording, scratch) {
  const children = [];
  const start = (args, stdin = 'ignore') => {
    const child = spawn(process.execPath, [PLUGWATCH, ...args], { stdio: [stdin, 'pipe', 'pipe'] });
    children.push(child);
    return child;
  };
  try {
    const generator = start(['generate', '--duration', '2d', '--start', `${START}`]);
    const sender = start(['send', '-', '--port', '0', '--speed', 'max'], generator.stdout);
    const [, port] = await until(sender, sender.stderr, (text) => /listening on [\d.]+:(\d+)/.exec(text));
    const store = join(scratch, 'checkpoint');
    const source = `replay://127.0.0.1:${port}`;
    const receive = () =>
      start(['receive', '--from', source, '--http', 'off', '--window', '24h', '--checkpoint', store]);
    const peaks = await fill(receive(), store);
    const scan = duckdbScan(recording);
    const [scans, restarts] = [[], []];
    for (let round = 1; round <= ROUNDS; round++) {
      restarts.push(await timeRestart(receive));
      const run = runNode(scan.args);
      scan.verify(run.stdout);
      scans.push(run.seconds);
      console.error(`${round}/${ROUNDS} restart: ${restarts.at(-1).toFixed(2)} s, scan: ${run.seconds.toFixed(2)} s`);
    }
    return report(scan.name, scans, restarts, peaks);
  } finally {
    await Promise.all(children.map(kill));
  }
}

/** Runs the receiver through `HOURS` of readings and kills it. Gives the store's greatest size in each span. */
async function fill(receiver, store) {
  const peaks = [];
  let hour = 0;
  const sampler = setInterval(() => {
    const span = Math.min(Math.floor(hour / SPAN), HOURS / SPAN - 1);
    if (peaks[span] === undefined) console.error(`filling the window: hour ${span * SPAN} of ${HOURS}`);
    peaks[span] = Math.max(peaks[span] ?? 0, hour > 0 ? bytesIn(store) : 0);
  }, 100);
  await until(receiver, receiver.stdout, (text) => {
    hour = hourOf(text) ?? hour;
    return hour >= HOURS;
  }).finally(() => clearInterval(sampler));
  await kill(receiver);
  return peaks;
}

async function timeRestart(receive) {
  const began = performance.now();
  const receiver = receive();
  const hour = await until(receiver, receiver.stdout, hourOf);
  const seconds = (performance.now() - began) / 1000;
  await kill(receiver);
  if (hour < HOURS - 2) throw new Error(`the receiver went on from hour ${hour}, not from near hour ${HOURS}`);
  return seconds;
}

function hourOf(results) {
  const row = /\n\d+,(\d+),median,/.exec(results);
  return row ? (Number(row[1]) - START) / 3600 : undefined;
}

/** Resolves with the first truthy answer of `look` to a piece of the stream's text. */
function until(child, stream, look) {
  let errors = '';
  child.stderr.on('data', (text) => {
    errors += text;
  });
  return new Promise((resolve, reject) => {
    stream.on('data', (bytes) => {
      const answer = look(bytes.toString('latin1', 0, 1000));
      if (answer) resolve(answer);
    });
    child.on('close', () => reject(new Error(`${child.spawnargs.slice(2).join(' ')} ended early:\n${errors}`)));
  });
}

async function kill(child) {
  if (child.kill('SIGKILL')) await once(child, 'exit');
}

function bytesIn(folder) {
  const sizeOf = (name) => statSync(join(folder, name), { throwIfNoEntry: false })?.size ?? 0;
  return readdirSync(folder, { recursive: true }).reduce((sum, name) => sum + sizeOf(name), 0);
}

function report(scanName, scans, restarts, peaks) {
  const median = (times) => times.toSorted((a, b) => a - b)[ROUNDS >> 1];
  const spread = (times) =>
    `${median(times).toFixed(2)} (${Math.min(...times).toFixed(2)} to ${Math.max(...times).toFixed(2)})`;
  const ratio = median(restarts) / median(scans);
  const judged = `${ratio.toFixed(2)} (under ${TARGETS.ratio}: ${verdict(ratio < TARGETS.ratio)})`;
  const times = formatTable(
    ['program', `seconds, median of ${ROUNDS}`, 'time ratio'],
    [
      [scanName, spread(scans), '1.00'],
      ['plugwatch receive, restart to first result', spread(restarts), judged],
    ],
  );
  const sizes = formatTable(
    ['hours of readings', `greatest store size, MB (under ${TARGETS.megabytes})`],
    peaks.map((bytes, span) => [
      `${span * SPAN} to ${(span + 1) * SPAN}`,
      `${(bytes / 1e6).toFixed(0)} (${verdict(bytes / 1e6 < TARGETS.megabytes)})`,
    ]),
  );
  return `Recovery of an exact median over a full 24 h window of 40 houses, every 1 s\n\n${times}\n\n${sizes}`;
}
