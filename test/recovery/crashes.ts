// Kills a program again and again. `expectExactRecovery` does so to the job, with any flags.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { expect } from 'vitest';
import { BINARY, launch, outcomes, run, startSender } from '../support/cli.js';
import { tempFolder } from '../support/files.js';

const PRELOAD = fileURLToPath(new URL('crash-at.cjs', import.meta.url));

/** Late rows must reach the job, since their count has to survive a crash too. */
const UNSORTED = ['--no-sort'];

/** These come only after the run has committed some results, so each moves the job on. */
const AT_WORK = [
  'mid-batch',
  'before the store is written',
  'while the store is written',
  'before the source is told',
  'at any time',
];
const IN_RECOVERY = ['while the store is read', 'while LevelDB replays its log', 'before the first result'];
const MOMENTS = [...AT_WORK, ...IN_RECOVERY];

/** Seeded. Each round of eight has every kind of moment, and starts with one that leaves something to recover. */
function plan(kills) {
  const [first, ...others] = MOMENTS;
  const order = fc.shuffledSubarray(others, { minLength: others.length });
  const moments = fc.sample(order, Math.ceil(kills / MOMENTS.length)).flatMap((round) => [first, ...round]);
  return fc
    .sample(fc.noBias(fc.nat(999)), kills)
    .map((thousandths, i) => ({ moment: moments[i], chance: thousandths / 1000 }));
}

const resumedAfter = (stderr) => Number(/^resuming .*after (\d+) rows$/m.exec(stderr)?.[1] ?? Number.NaN);

/**
 * Runs `node ...args` until it is killed, `kills` times, and then to its end, which it returns. The program says
 * "resuming … after N rows". `during(program, index)` is awaited beside each run that is killed.
 */
export async function crashRepeatedly(args, { kills, during = async () => {}, beforeLast = async () => {} }) {
  let least = 1;
  const expectProgress = (stderr) => {
    expect(resumedAfter(stderr), stderr).toBeGreaterThanOrEqual(least);
    least = resumedAfter(stderr);
  };
  for (const [index, crash] of plan(kills).entries()) {
    const env = { ...process.env, CRASH_AT: JSON.stringify(crash), TMPDIR: tempFolder() };
    const program = launch(process.execPath, ['--require', PRELOAD, ...args], { env });
    const [{ signal, stderr }] = await Promise.all([program.exited, during(program, index)]);
    expect(stderr, `kill ${index}`).toContain(`killed ${crash.moment}\n`);
    expect(signal).toBe('SIGKILL');
    if (index === 0 || crash.moment === 'while the store is read') continue;
    expectProgress(stderr);
    if (AT_WORK.includes(crash.moment)) least++;
  }
  await beforeLast();
  const last = await launch(process.execPath, args).exited;
  expect(last.status, last.stderr).toBe(0);
  expectProgress(last.stderr);
  return last;
}

/** Compares long texts without printing them. */
export function expectSameFile(actual, expected) {
  const [got, wanted] = [actual, expected].map((path) => readFileSync(path, 'latin1').split('\n'));
  expect(wanted.length).toBeGreaterThan(10);
  const line = wanted.findIndex((text, i) => text !== got[i]);
  expect(got[line], `line ${line + 1}`).toBe(wanted[line]);
  expect(got.length).toBe(wanted.length);
}

/**
 * Holds the output and outcome counts of a job that is killed `kills` times to those of an unbroken `analyze`.
 * The recording needs about 100 batches with results for each kill. `speed` is the sender's. `outputs(folder)` gives the
 * flags of further outputs; the two runs' folders are returned, for the caller to compare those.
 */
export async function expectExactRecovery({
  recording,
  flags,
  kills,
  command = 'receive',
  speed = 100,
  outputs = (_) => [],
}) {
  const folders = [tempFolder(), tempFolder()];
  const [out, unbrokenOut, checkpoint] = ['out', 'unbroken', 'checkpoint'].map((name) => join(tempFolder(), name));
  const unbroken = await run([
    'analyze',
    recording,
    ...UNSORTED,
    ...flags,
    ...outputs(folders[1]),
    '--out',
    unbrokenOut,
  ]);
  expect(unbroken.status, unbroken.stderr).toBe(0);
  const job = [...flags, ...outputs(folders[0]), '--out', out, '--checkpoint', checkpoint];
  const last =
    command === 'analyze'
      ? await crashRepeatedly([BINARY, 'analyze', recording, ...UNSORTED, ...job], { kills })
      : await crashBoth(recording, job, kills, speed);
  expectSameFile(out, unbrokenOut);
  // The sender leaves these two kinds of row out.
  const unsent = command === 'analyze' ? {} : { work: undefined, invalid: undefined };
  expect(outcomes(last.stderr)).toEqual({ ...outcomes(unbroken.stderr), ...unsent });
  return { counts: outcomes(last.stderr), folders, stderrs: [last.stderr, unbroken.stderr] };
}

/** The sender is killed too, under a running receiver and between two, and comes back with other socket counts. */
async function crashBoth(recording, job, kills, speed) {
  let sender = await startSender(recording, { speed, sockets: 3, args: UNSORTED });
  const { port, url } = sender;
  const replaceSender = async (options) => {
    expect((await sender.kill('SIGKILL')).signal).toBe('SIGKILL');
    sender = await startSender(recording, { port, speed, args: UNSORTED, ...options });
  };
  const last = await crashRepeatedly([BINARY, 'receive', '--from', url, '--http', 'off', '--exit-on-end', ...job], {
    kills,
    async during(receiver, index) {
      if (index % 4 !== 0) return;
      await (index % 8 === 0 ? receiver.waitFor(/^connected/m) : receiver.exited);
      await replaceSender({ sockets: 1 + (index % 3) });
    },
    beforeLast: () => replaceSender({ speed: 'max' }),
  });
  expect((await sender.exited).status).toBe(0);
  return last;
}
