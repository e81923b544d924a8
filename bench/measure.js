import { spawnSync } from 'node:child_process';
import { inProject } from './paths.js';

/** Runs a Node program to its end. The time is the whole process's, start-up included. */
export function runNode(args) {
  const started = performance.now();
  const run = spawnSync(process.execPath, ['--require', inProject('bench/peak-memory.cjs'), ...args], {
    stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
    encoding: 'utf8',
  });
  const seconds = (performance.now() - started) / 1000;
  if (run.error) throw run.error;
  if (run.status !== 0) {
    throw new Error(`\`node ${args.join(' ')}\` ended with ${run.signal ?? `status ${run.status}`}:\n${run.stderr}`);
  }
  return { seconds, peakBytes: Number(run.output[3]), stdout: run.stdout };
}

/**
 * Contenders take turns, so that a slow spell of the machine falls on all alike. Each comes back with its median,
 * fastest and slowest time and its highest peak of memory. `rounds` is odd.
 */
export function measureInTurns(contenders, rounds) {
  const runs = contenders.map(() => []);
  for (let round = 1; round <= rounds; round++) {
    for (const [index, { name, args, verify }] of contenders.entries()) {
      const run = runNode(args);
      verify(run.stdout);
      console.error(`${round}/${rounds} ${name}: ${run.seconds.toFixed(2)} s`);
      runs[index].push(run);
    }
  }
  return contenders.map((contender, index) => {
    const times = runs[index].map((run) => run.seconds).sort((a, b) => a - b);
    const peakBytes = Math.max(...runs[index].map((run) => run.peakBytes));
    return { ...contender, seconds: times[rounds >> 1], fastest: times[0], slowest: times.at(-1), peakBytes };
  });
}
