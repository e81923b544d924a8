import { appendFileSync, readdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Level } from 'level';
import { describe, expect, test } from 'vitest';
import { flags, run, start, startReceiver, startSender } from '../support/cli.js';
import { tempFile, tempFolder } from '../support/files.js';
import { linesOf } from '../support/rows.js';
import { contentsOf, generated } from './recordings.js';

const READINGS = generated(60);
const OTHER_READINGS = generated(60, 2, 2);

/** A finished job whose output has a torn row at its end, which a run that is not refused would cut off. */
async function finishedJob() {
  const folder = tempFolder();
  const [checkpoint, out] = [join(folder, 'checkpoint'), join(folder, 'out.csv')];
  const recording = tempFile(READINGS);
  const args = (options = {}, file = recording) => [
    'analyze',
    file,
    ...flags({ window: '10s', checkpoint, out, ...options }),
  ];
  expect((await run(args())).status).toBe(0);
  appendFileSync(out, '1377986');
  const inStore = (ending) => {
    const name = readdirSync(join(checkpoint, 'level')).find((one) => one.endsWith(ending) || one.startsWith(ending));
    return join(checkpoint, 'level', name);
  };
  return { folder, checkpoint, out, args, inStore };
}

async function expectRefusal(folder, attempt, message) {
  const before = contentsOf(folder);
  const { status, stdout, stderr } = await attempt();
  const said = linesOf(stderr).filter((line) => !/^(resuming from|connected to) /.test(line));
  expect(said).toEqual([expect.stringMatching(message)]);
  expect(status).toBe(2);
  expect(stdout).toBe('');
  expect(contentsOf(folder)).toEqual(before);
}

function flipByte(path, share) {
  const bytes = readFileSync(path);
  bytes[Math.floor(share * bytes.length)] ^= 0x10;
  writeFileSync(path, bytes);
}

/** Opening a database moves its log into a table. */
async function reopen(checkpoint, change = async () => {}) {
  const database = new Level(join(checkpoint, 'level'), { compression: false });
  await database.open();
  await change(database);
  await database.close();
}

describe('a change that cannot be honoured', () => {
  test.each([
    [{ interval: '2s' }, /has batches of 1s, not 2s; use an interval of 1s/],
    [{ keepZeros: true }, /was made without --keep-zeros; run without it/],
    [{ window: '10s,20s' }, /holds only the last 10s, too little for a window of 20s/],
    [{ clock: 'arrival' }, /was made on the event clock/],
    [{ format: 'ndjson' }, /out\.csv was begun as csv/],
  ])('%o', async (options, message) => {
    const { folder, args } = await finishedJob();
    await expectRefusal(folder, () => run(args(options)), message);
  });

  test('another recording, or a shorter one, for analyze', async () => {
    const { folder, args } = await finishedJob();
    for (const text of [OTHER_READINGS, READINGS.slice(0, 1000)]) {
      await expectRefusal(folder, () => run(args({}, tempFile(text))), /is not the recording that the job was reading/);
    }
  });

  test('another recording for replay://, or another kind of source', async () => {
    const folder = tempFolder();
    const job = flags({ checkpoint: join(folder, 'checkpoint'), out: join(folder, 'out.csv') });
    const receive = async (text) =>
      startReceiver((await startSender(tempFile(text))).url, [...job, '--exit-on-end']).exited;
    expect((await receive(READINGS)).status).toBe(0);
    await expectRefusal(folder, () => receive(OTHER_READINGS), /refused: .* is not the recording/);
    await expectRefusal(folder, () => run(['analyze', tempFile(READINGS), ...job]), /was reading replay:/);
  });
});

describe('a damaged store', () => {
  test.each([
    // In its last commit. An earlier one may be wholly replaced, and then its loss does no harm.
    ['a flipped bit in the log', ({ inStore }) => flipByte(inStore('.log'), 0.999)],
    ['a log cut short', ({ inStore }) => truncateSync(inStore('.log'), 100)],
    ['no log', ({ inStore }) => rmSync(inStore('.log'))],
    ['a flipped bit in the manifest', ({ inStore }) => flipByte(inStore('MANIFEST'), 0.5)],
    ['no CURRENT', ({ inStore }) => rmSync(inStore('CURRENT'))],
    ['no database', ({ checkpoint }) => rmSync(join(checkpoint, 'level'), { recursive: true })],
    ['an unreadable marker', ({ checkpoint }) => writeFileSync(join(checkpoint, 'plugwatch-checkpoint.json'), '{')],
    ['a lost entry', ({ checkpoint }) => reopen(checkpoint, (database) => database.del('part/plugs'))],
    ['a changed entry', ({ checkpoint }) => reopen(checkpoint, (database) => database.put('head', 'something else'))],
    [
      'a table cut short',
      ({ checkpoint, inStore }) => reopen(checkpoint).then(() => truncateSync(inStore('.ldb'), 99)),
    ],
    ['no table', ({ checkpoint, inStore }) => reopen(checkpoint).then(() => rmSync(inStore('.ldb')))],
  ])('%s', async (_, damage) => {
    const job = await finishedJob();
    await damage(job);
    await expectRefusal(job.folder, () => run(job.args()), /checkpoint in .* is damaged \(.+\); restore it/);
  });
});

describe('the folder', () => {
  test('has a newer format', async () => {
    const { folder, checkpoint, args } = await finishedJob();
    writeFileSync(join(checkpoint, 'plugwatch-checkpoint.json'), '{"format":999}');
    await expectRefusal(folder, () => run(args()), /has format 999, .* upgrade plugwatch/);
  });

  test('holds other things, or is a file', async () => {
    const { folder, out, args } = await finishedJob();
    await expectRefusal(folder, () => run(args({ checkpoint: folder })), /holds .* and is no checkpoint/);
    await expectRefusal(folder, () => run(args({ checkpoint: out })), /can't use .* as a checkpoint folder/);
  });

  test('is in use by a second process, until that is killed', async () => {
    const { folder, args } = await finishedJob();
    const holder = start(args({}, '-'));
    holder.child.stdin.write(READINGS.slice(0, 20_000));
    await holder.waitFor(/^resuming/);
    await expectRefusal(folder, () => run(args()), /is in use by another run/);
    await holder.kill('SIGKILL');
    expect((await run(args())).status).toBe(0);
  });
});

describe('the --out file', () => {
  test.each([
    ['is shorter', (out) => truncateSync(out, 100)],
    ['has been edited', (out) => flipByte(out, 0.99)],
  ])('%s', async (_, change) => {
    const { folder, out, args } = await finishedJob();
    change(out);
    await expectRefusal(folder, () => run(args()), /no longer holds the results that the checkpoint wrote/);
  });

  test('is another file with something in it', async () => {
    const { folder, args } = await finishedJob();
    const out = join(folder, 'notes.txt');
    writeFileSync(out, 'keep me');
    await expectRefusal(folder, () => run(args({ out })), /is not this checkpoint's output, and would be lost/);
  });
});
