import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { flags, outcomes, run, start } from '../support/cli.js';
import { newCluster as clusterOn, succeeded } from '../support/cluster.js';
import { tempFile, tempFolder } from '../support/files.js';
import { startKafka, until } from '../support/kafka.js';
import { hasRealData, REAL_CASES } from '../support/real-data.js';

let kafka: Awaited<ReturnType<typeof startKafka>>;
beforeAll(async () => {
  kafka = await startKafka();
});
afterAll(() => kafka?.stop());

const newCluster = (options, partitions) => clusterOn(kafka, options, partitions);

const heldBy = ({ text }) => /.*(?:partitions ([\d, ]+)|no partition) of/s.exec(text.stderr)?.[1]?.split(', ') ?? [];

/** Waits until each worker has an equal share, and no two have the same partition. */
const sharing = (workers) =>
  until(
    () =>
      workers.every((one) => heldBy(one).length === 6 / workers.length) && new Set(workers.flatMap(heldBy)).size === 6,
    `${workers.length} workers shared the partitions`,
  );

const generated = async (houses, duration) =>
  succeeded(await run(['generate', '--houses', houses, '--duration', duration])).stdout;
const analyzed = async (file, args) => succeeded(await run(['analyze', file, ...args]));

async function throughThreeWorkers(file, options) {
  const cluster = await newCluster(options);
  const workers = [cluster.worker(), cluster.worker(), cluster.worker()];
  const combiner = cluster.combiner();
  await sharing(workers);
  await cluster.send(file);
  for (const worker of workers) succeeded(await worker.exited);
  return succeeded(await combiner.exited);
}

describe('three workers over six partitions', () => {
  test.skipIf(!hasRealData).each(REAL_CASES)('give $name byte for byte', async ({ file, options, expected }) => {
    expect((await throughThreeWorkers(file, options)).stdout).toBe(expected());
  });

  test("give analyze's results with rows out of order and a gap", async () => {
    const lines = (await generated(8, '60s')).trimEnd().split('\n');
    const first = Number(lines[0].split(',')[1]);
    const shifted = lines.map((line, i) => {
      const [id, time, ...rest] = line.split(',');
      const gap = Number(time) >= first + 30 ? 45 : 0;
      return [id, Number(time) + gap - (i % 37 === 36 ? i % 7 : 0), ...rest].join();
    });
    const file = tempFile(`${shifted.join('\n')}\n`);
    const options = { model: 'all,p1,p90,p99', window: '4s,20s', interval: '2s', lateness: '1s' };
    const expected = await analyzed(file, [...flags(options), '--no-sort']);
    const cluster = await newCluster(options);
    succeeded(await run(['send', file, '--to', cluster.url, '--speed', 'max', '--no-sort']));
    const members = [cluster.combiner(), cluster.worker(), cluster.worker(), cluster.worker()];
    const [{ stdout, stderr }] = (await Promise.all(members.map(({ exited }) => exited))).map(succeeded);
    expect(stdout).toBe(expected.stdout);
    expect(outcomes(stderr).late).toBeGreaterThan(0);
  });
});

test('results are exactly once through kills and pauses of workers and combiners, a join and a broker restart', async () => {
  const options = { model: 'all', window: '5s,20s' };
  const text = await generated(12, '10m');
  const expected = (await analyzed(tempFile(text), [...flags(options), '--format', 'ndjson'])).stdout;
  const lastEnd = 1000 * JSON.parse(expected.trimEnd().split('\n').at(-1)).window_end;
  const cluster = await newCluster(options);
  const results = await kafka.createTopic('results');
  const combine = () => cluster.combiner(['--exit-on-end', '--out', results, '--http', '0']);
  const [killed, paused, steady] = [cluster.worker(), cluster.worker(), cluster.worker()];
  const active = combine();
  const [, activeUrl] = await active.waitFor(/dashboard: (\S+)/);
  const standby = combine();
  const standbyUrl = `http://${(await standby.waitFor(/listening on (\S+)/))[1]}/`;
  await standby.waitFor(/standing by/);
  await sharing([killed, paused, steady]);

  // Readings flow all the while, and their last part is kept back until every failure has happened.
  const sender = start(['send', '-', '--to', cluster.url, '--speed', 'max']);
  let [fed, allowed] = [0, 0.15];
  const feed = (share) => {
    const to = text.indexOf('\n', Math.min(fed + share * text.length, allowed * text.length)) + 1;
    sender.child.stdin.write(text.slice(fed, to));
    fed = Math.max(fed, to);
  };
  feed(0.08);
  const feeding = setInterval(feed, 100, 0.0015);
  const written = async () => (await cluster.combinerCommits())[0].after;
  /** Makes a failure happen, and waits until results are being stored again. */
  async function midRun(what, failure) {
    allowed += 0.08;
    await failure();
    const before = await written();
    allowed += 0.02;
    await until(async () => (await written()) > before, `results went on after ${what}`);
    expect(await written(), what).toBeLessThan(lastEnd);
  }

  const survivors = [sender, paused, steady, standby];
  try {
    await until(async () => (await cluster.workerCommits()).every(({ offset }) => offset > 0), 'the windows slid');
    await midRun('the start', () => {});
    expect((await fetch(`${activeUrl}readyz`)).status).toBe(200);
    const probe = await fetch(`${standbyUrl}readyz`);
    expect([probe.status, await probe.json()]).toEqual([503, { status: 'standby' }]);
    expect(await (await fetch(standbyUrl)).text()).toContain('Standing by');

    await midRun('a kill', async () => {
      const kept = heldBy(steady);
      expect((await killed.kill('SIGKILL')).signal).toBe('SIGKILL');
      await sharing([paused, steady]);
      expect(heldBy(steady)).toEqual(expect.arrayContaining(kept));
    });
    await midRun('a pause', async () => {
      paused.child.kill('SIGSTOP');
      await sharing([steady]);
    });
    await midRun('the return', async () => {
      paused.child.kill('SIGCONT');
      await sharing([paused, steady]);
    });
    await midRun('a join', async () => {
      const joined = cluster.worker();
      survivors.push(joined);
      await sharing([paused, steady, joined]);
    });
    await midRun("the combiner's death", async () => {
      expect((await active.kill('SIGKILL')).signal).toBe('SIGKILL');
      await standby.waitFor(/combining, from the batch after.*dashboard/s);
    });
    expect((await fetch(`${standbyUrl}readyz`)).status).toBe(200);
    await midRun("the combiner's pause", async () => {
      const third = combine();
      survivors.push(third);
      await third.waitFor(/standing by/);
      standby.child.kill('SIGSTOP');
      await third.waitFor(/combining, from/);
      standby.child.kill('SIGCONT');
      await standby.waitFor(/dashboard.*standing by/s);
    });
    await midRun('a restart', () => kafka.restart('SIGKILL'));
  } finally {
    clearInterval(feeding);
  }
  sender.child.stdin.end(text.slice(fed));
  for (const one of survivors) succeeded(await one.exited);
  const stored = (await kafka.read('results')).map(({ value }) => `${value}\n`).join('');
  expect(stored.length).toBe(expected.length);
  expect(stored === expected).toBe(true);
}, 120_000);

test('Ctrl-C and a new start lose and repeat nothing in a file, for a topic that another producer writes', async () => {
  const options = { model: 'all', window: '10s' };
  const lines = (await generated(2, '41s')).trimEnd().split('\n');
  const secondOf = (line) => Number(line.split(',')[1]) - Number(lines[0].split(',')[1]);
  // With no marks, a batch is closed only by a later row.
  const closed = tempFile(`${lines.filter((line) => secondOf(line) < 40).join('\n')}\n`);
  const { stdout: expected } = await analyzed(closed, flags(options));
  const cluster = await newCluster(options, 1);
  const out = join(tempFolder(), 'results.csv');
  for (const [from, to] of [
    [0, 24],
    [25, 40],
  ]) {
    const part = lines.filter((line) => secondOf(line) >= from && secondOf(line) <= to);
    const messages = part.map((value) => ({ value }));
    await kafka.producer((producer) => producer.send({ topic: cluster.topic, messages }));
    const members = [cluster.worker([]), cluster.combiner(['--out', out, '--http', 'off'])];
    await members[1].waitFor(/combining/);
    const last = 1000 * Number(part.at(-1).split(',')[1]);
    const hasReached = async (commits) => (await commits())[0].after === last;
    await until(
      async () => (await hasReached(cluster.combinerCommits)) && hasReached(cluster.workerCommits),
      'the end',
    );
    for (const member of members) succeeded(await member.kill('SIGINT'));
  }
  expect(readFileSync(out, 'utf8')).toBe(expected);

  const refusal = async (member) => {
    const { status, stderr } = await member.exited;
    expect(status, stderr).toBe(2);
    return stderr;
  };
  expect(await refusal(cluster.worker(['--window', '20s']))).toMatch(/begun with other settings/);
  expect(await refusal(cluster.combiner(['--window', '20s', '--http', 'off']))).toMatch(/begun with other settings/);
  const partitions = [{ partition: 0, offset: `${lines.length - 1}` }];
  await kafka.admin(async (admin) => {
    await admin.fetchTopicOffsets(cluster.topic);
    await admin.deleteTopicRecords({ topic: cluster.topic, partitions });
  });
  expect(await refusal(cluster.worker())).toMatch(/has deleted offsets \d+ to \d+ of partition 0.*another --group\n$/);
  expect(await refusal(cluster.worker(['--from', kafka.url('missing')]))).toMatch(
    /^a cluster reads one topic.*\nplugwatch: there is no topic missing/,
  );
});
