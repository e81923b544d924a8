import { spawn, spawnSync } from 'node:child_process';
import { inProject } from './paths.js';

const WATCH_MEMORY = ['--require', inProject('bench/peak-memory.cjs')];
/** A contender that takes longer than this runs only once. */
const SLOW_SECONDS = 20;

/** Runs a Node program to its end. The time is the whole process's, start-up included. */
export function runNode(args, timeout) {
  const started = performance.now();
  const run = spawnSync(process.execPath, [...WATCH_MEMORY, ...args], {
    stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
    encoding: 'utf8',
    timeout,
    killSignal: 'SIGKILL',
  });
  const seconds = (performance.now() - started) / 1000;
  if (run.error?.code === 'ETIMEDOUT') throw new Error(`\`node ${args.join(' ')}\` took over ${timeout / 1000} s`);
  if (run.error) throw run.error;
  if (run.status !== 0) {
    throw new Error(`\`node ${args.join(' ')}\` ended with ${run.signal ?? `status ${run.status}`}:\n${run.stderr}`);
  }
  return { seconds, peakBytes: Number(run.output[3]), stdout: run.stdout, stderr: run.stderr };
}

/** Starts a Node program beside others. `ended` gives what `runNode` does, but for the time. */
export function startNode(args, stdin = 'ignore') {
  const child = spawn(process.execPath, [...WATCH_MEMORY, ...args], { stdio: [stdin, 'pipe', 'pipe', 'pipe'] });
  const texts = ['', '', '', ''];
  for (const descriptor of [1, 2, 3]) {
    child.stdio[descriptor].on('data', (bytes) => {
      texts[descriptor] += bytes;
    });
  }
  const ended = new Promise((resolve, reject) => {
    child.on('close', (status, signal) => {
      if (status === 0) resolve({ stdout: texts[1], stderr: texts[2], peakBytes: Number(texts[3]) });
      else reject(new Error(`\`node ${args.join(' ')}\` ended with ${signal ?? `status ${status}`}:\n${texts[2]}`));
    });
  });
  // A program that is killed because another failed must not hide that failure.
  ended.catch(() => {});
  return { child, ended };
}

export function quantile(values, share) {
  return Float64Array.from(values).sort()[Math.floor(share * (values.length - 1))];
}

/**
 * Contenders take turns, so that a slow spell of the machine falls on all alike. Each comes back with its median,
 * fastest and slowest time and its highest peak of memory. `rounds` is odd.
 */
export async function measureInTurns(contenders, rounds) {
  const runs = contenders.map(() => []);
  for (let round = 1; round <= rounds; round++) {
    for (const [index, { name, args, timeout, prepare, run: runOwn, verify }] of contenders.entries()) {
      if (runs[index][0]?.seconds > SLOW_SECONDS) continue;
      prepare?.();
      const run = await (runOwn?.() ?? runNode(args, timeout));
      verify(run.stdout, run.stderr);
      console.error(`${round}/${rounds} ${name}: ${run.seconds.toFixed(2)} s`);
      runs[index].push(run);
    }
  }
  return contenders.map((contender, index) => {
    const times = runs[index].map((run) => run.seconds).sort((a, b) => a - b);
    const peakBytes = Math.max(...runs[index].map((run) => run.peakBytes));
    return { ...contender, seconds: times[times.length >> 1], fastest: times[0], slowest: times.at(-1), peakBytes };
  });
}
