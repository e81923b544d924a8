// Other producers' topics, which have no time marks, and all else that can hold results back.
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { launchBrowser, openPage } from '../support/browser.js';
import { flags, outcomes, start } from '../support/cli.js';
import { expectExactlyOnce, newCluster, oracleMessages, succeeded } from '../support/cluster.js';
import { startKafka, until } from '../support/kafka.js';
import { oracle } from '../support/oracle.js';
import { load, T0 } from '../support/rows.js';

const OPTIONS = { model: 'all', window: '20s' };
const IDLE = ['--idle-timeout', '1s'];

let kafka: Awaited<ReturnType<typeof startKafka>>;
beforeAll(async () => {
  kafka = await startKafka();
});
afterAll(() => kafka?.stop());

/** Three plugs of a house in each second of `[from, to)`, as `[second, watts, plug, house]`. */
const readings = (house, from, to) =>
  Array.from({ length: 3 * (to - from) }, (_, i) => [
    from + Math.floor(i / 3),
    1 + ((i * 37 + house * 11) % 90),
    i % 3,
    house,
  ]);
const inOrder = (...parts) =>
  parts
    .flat()
    .sort(([a], [b]) => a - b)
    .map((reading) => load(...reading));
/** One JSON reading a message, with each house in the partition of its number. */
const write = ({ topic }, ...parts) =>
  kafka.produce(
    topic,
    parts.flat().map(([second, watts, plug, house]) => ({
      partition: house,
      value: JSON.stringify({ timestamp: T0 + second, house, household: 0, plug, watts }),
    })),
  );
const reaches = (cluster, second) =>
  until(async () => (await cluster.combinerCommits())[0].after >= 1000 * (T0 + second), `results reached ${second}`);

async function watched(member) {
  const [, url] = await member.waitFor(/dashboard: (\S+)/);
  const get = (path) => fetch(`${url}${path}`);
  const json = async (path) => (await get(path)).json();
  return { url, get, json, heldBackBy: async () => (await json('api/status')).held_back_by };
}

test('an empty partition, one that falls silent and one with a single reading hold nothing back', async () => {
  const cluster = await newCluster(kafka, OPTIONS, 4);
  const parts = [readings(0, 0, 40), readings(1, 0, 7), [[3, 50, 0, 2]]];
  const workers = [cluster.worker(IDLE), cluster.worker(IDLE)];
  const combiner = cluster.combiner(['--http', '0']);
  const { json } = await watched(combiner);
  await write(cluster, ...parts);
  await reaches(cluster, 40);
  const { households } = await json('api/houses/0');
  expect(households[0].plugs.map(({ plug, last_seen }) => [plug, last_seen])).toEqual(
    [0, 1, 2].map((plug) => [plug, T0 + 39]),
  );
  expect(succeeded(await combiner.kill()).stdout).toBe(oracle(inOrder(...parts), OPTIONS).csv);
  expect(workers.map(({ text }) => text.stderr).join('')).toContain(`${cluster.topic}[3] has been silent for 1s`);
});

test('what came late after a silence stays out through kills of the worker and the combiner', async () => {
  const cluster = await newCluster(kafka, OPTIONS, 2);
  const out = await kafka.createTopic('silence-out', 3);
  const begin = () => [cluster.worker(IDLE), cluster.combiner(['--http', 'off', '--out', out])];
  const counted = [];
  let members = begin();
  async function step(until, inTime, late = []) {
    counted.push(...inTime);
    await write(cluster, late, ...inTime);
    await reaches(cluster, until);
  }
  async function replaceAll(meanwhile) {
    for (const member of members) await member.kill('SIGKILL');
    await meanwhile?.();
    members = begin();
  }
  await step(10, [readings(0, 0, 10), readings(1, 0, 3)]);
  // Its own partition's log does not show these to be late.
  await step(14, [readings(0, 10, 14), readings(1, 10, 11)], readings(1, 4, 9));
  await replaceAll(() => write(cluster, readings(1, 12, 14)));
  await step(18, [readings(0, 14, 18)]);
  await replaceAll();
  await step(60, [readings(0, 18, 60), readings(1, 18, 30)]);
  await expectExactlyOnce(kafka, 'silence-out', oracleMessages(inOrder(...counted), OPTIONS));
}, 120_000);

test("a silent partition's one reading from a wrong clock moves no time", async () => {
  const cluster = await newCluster(kafka, OPTIONS, 2);
  cluster.worker(IDLE);
  const combiner = cluster.combiner(['--http', 'off']);
  const parts = [readings(0, 0, 5), readings(1, 0, 5), readings(0, 5, 9), readings(1, 5, 9)];
  await write(cluster, parts[0], parts[1], [[3e9, 5, 0, 1]]);
  await reaches(cluster, 5);
  await write(cluster, parts[2], parts[3]);
  await reaches(cluster, 9);
  const { stdout, stderr } = await combiner.kill();
  expect([stdout, outcomes(stderr)]).toEqual([oracle(inOrder(...parts), OPTIONS).csv, { accepted: 54, future: 1 }]);
});

test('a partition that holds results back is named in the log, the status, the metrics and the page, with its cause', async () => {
  const cluster = await newCluster(kafka, OPTIONS, 2);
  const patient = ['--idle-timeout', '10m'];
  const worker = cluster.worker(patient);
  const combiner = cluster.combiner(['--http', '0']);
  const receiver = start(['receive', '--from', cluster.url, ...flags(OPTIONS), ...patient, '--http', '0']);
  const [combined, received] = [await watched(combiner), await watched(receiver)];
  await write(cluster, readings(0, 0, 10), readings(1, 0, 3));
  const name = `${cluster.topic}[1]`;
  for (const [member, { get, json, heldBackBy }] of [
    [combiner, combined],
    [receiver, received],
  ]) {
    await member.waitFor(/WARNING: results wait for \S+\[1\]: /);
    await expect
      .poll(heldBackBy, { timeout: 10_000 })
      .toMatchObject([{ name, cause: expect.stringContaining('--idle-timeout') }]);
    expect(await (await get('metrics')).text()).toContain(`plugwatch_held_back_seconds{by="${name}"}`);
    expect((await json('readyz')).warnings).toEqual(['held-back']);
  }
  await until(async () => (await combined.get('readyz')).status === 503, 'the combiner was not ready');
  expect((await combined.json('readyz')).status).toBe('held back');
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const { page } = await openPage(browser, combined.url);
  await page.getByText('Held back', { exact: true }).click();
  await expect.poll(() => page.innerText('body'), { timeout: 10_000 }).toContain(`Results wait for ${name}`);
  await page.close();

  await write(cluster, readings(1, 3, 10));
  for (const member of [combiner, receiver]) await member.waitFor(/results no longer wait for \S+\[1\]/);
  expect([await combined.heldBackBy(), await combined.json('readyz')]).toEqual([[], { status: 'ready' }]);

  const causes = async ({ heldBackBy }) =>
    (await heldBackBy()).map(({ name, cause }) => `${name}: ${cause}`).join('\n');
  await kafka.producer(
    async (producer) => {
      const transaction = await producer.transaction();
      await transaction.send({ topic: cluster.topic, messages: [{ partition: 1, value: load(10, 5, 0, 1) }] });
      for (const one of [combined, received]) {
        await expect
          .poll(() => causes(one), { timeout: 20_000 })
          .toMatch(/^\S+\[1\]: a producer's open transaction[^\n]*$/);
      }
      await transaction.abort();
    },
    { transactionalId: 'lingers', idempotent: true },
  );

  await worker.kill('SIGKILL');
  await write(cluster, readings(0, 10, 12), readings(1, 10, 12));
  await expect
    .poll(() => causes(combined), { timeout: 20_000 })
    .toMatch(/\[0\]: no worker is reading it.*\n.*\[1\]: no worker/);
}, 120_000);

test('a plug whose readings are in two partitions is warned of', async () => {
  const cluster = await newCluster(kafka, OPTIONS, 2);
  await kafka.produce(
    cluster.topic,
    [0, 1].map((partition) => ({ partition, value: load(partition, 5, 7, 3) })),
  );
  cluster.worker(IDLE);
  await cluster.combiner(['--http', 'off']).waitFor(/WARNING: the plug "3\/0\/7" has readings in partitions \d and \d/);
});
