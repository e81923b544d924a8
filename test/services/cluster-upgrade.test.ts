import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { start } from '../support/cli.js';
import { expectExactlyOnce, newCluster, oracleMessages, succeeded } from '../support/cluster.js';
import { startKafka, until } from '../support/kafka.js';
import { T0, textOf } from '../support/rows.js';

const stored = JSON.parse(
  `${gunzipSync(readFileSync(new URL('../fixtures/cluster-1/kafka.json.gz', import.meta.url)))}`,
);

let kafka: Awaited<ReturnType<typeof startKafka>>;
beforeAll(async () => {
  kafka = await startKafka();
});
afterAll(() => kafka?.stop());

function commit(group, topic, partitions) {
  const work = async (producer) => {
    const transaction = await producer.transaction();
    await transaction.sendOffsets({ consumerGroupId: group, topics: [{ topic, partitions }] });
    await transaction.commit();
  };
  return kafka.producer(work, { transactionalId: group, idempotent: true });
}

test('a cluster of format 1 goes on with no row lost or repeated, also through a takeover across both formats', async () => {
  const cluster = await newCluster(kafka, stored.options, 4);
  const out = await kafka.createTopic('results');
  await kafka.createTopic(cluster.partials, 4);
  await kafka.produce(
    cluster.topic,
    stored.readings.map(({ header, ...rest }) => ({ ...rest, headers: { plugwatch: header } })),
  );
  await kafka.produce(
    cluster.partials,
    stored.partials.map(({ partition, value }) => ({ partition, value: Buffer.from(value, 'base64') })),
  );
  await kafka.produce('results', stored.results);
  await commit(`plugwatch-${cluster.topic}.workers`, cluster.topic, stored.commits.workers);
  await commit(`plugwatch-${cluster.topic}.combiners`, cluster.partials, stored.commits.combiners);

  const combine = () => cluster.combiner(['--exit-on-end', '--http', 'off', '--out', out]);
  const sender = start(['send', '-', '--no-sort', '--to', cluster.url, '--speed', 'max']);
  const [worker, first] = [cluster.worker(), combine()];
  const isEarly = (line) => line.split(',')[1] <= T0 + 62;
  sender.child.stdin.write(textOf(stored.unsent.filter(isEarly)));
  await until(async () => (await cluster.combinerCommits())[0].after === 1000 * (T0 + 62), 'results went on');
  expect((await first.kill('SIGKILL')).stderr).toContain('combining, from the batch after');
  sender.child.stdin.end(textOf(stored.unsent.filter((line) => !isEarly(line))));
  for (const member of [sender, worker, combine()]) succeeded(await member.exited);
  await expectExactlyOnce(kafka, 'results', oracleMessages([...stored.sent, ...stored.unsent], stored.options));
});
