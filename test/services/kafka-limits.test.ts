// Brokers and topics that are set otherwise than by default, and producers that are unlike ours.
import { cpSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { generated } from '../recovery/recordings.js';
import { flags, outcomes, run, start, startReceiver } from '../support/cli.js';
import { expectExactlyOnce, newCluster, oracleMessages, succeeded } from '../support/cluster.js';
import { tempFile, tempFolder } from '../support/files.js';
import { startKafka, until } from '../support/kafka.js';
import { oracle } from '../support/oracle.js';
import { linesOf, load, steady, T0, textOf } from '../support/rows.js';

const OPTIONS = { model: 'all', window: '10s' };
const MECHANISMS = ['SCRAM-SHA-256', 'SCRAM-SHA-512'];
const JAAS = 'org.apache.kafka.common.security.scram.ScramLoginModule required;';
const settings = {
  'sasl.enabled.mechanisms': MECHANISMS,
  'listener.name.sasl_plaintext.scram-sha-256.sasl.jaas.config': JAAS,
  'listener.name.sasl_plaintext.scram-sha-512.sasl.jaas.config': JAAS,
  'transactional.id.expiration.ms': 2000,
  'transaction.remove.expired.transaction.cleanup.interval.ms': 300,
  'transaction.abort.timed.out.transaction.cleanup.interval.ms': 500,
  'log.cleaner.backoff.ms': 200,
};

let kafka: Awaited<ReturnType<typeof startKafka>>;
beforeAll(async () => {
  const scram = MECHANISMS.map((mechanism) => `${mechanism}=[name=me,password=plug-secret-2]`);
  kafka = await startKafka({ secure: 'SASL_PLAINTEXT', settings, scram });
});
afterAll(() => kafka?.stop());

const hasResults = (topic, count) =>
  until(async () => (await kafka.read(topic)).length >= count, `${topic} had ${count} results`);

test.each(MECHANISMS)('%s logs in a sender and a cluster, and a wrong password is refused', async (mechanism) => {
  const [lines, topic] = [steady(0, 20), mechanism.toLowerCase()];
  const [url, out] = [topic, `${topic}-out`].map((name) => kafka.url(name, [`127.0.0.1:${kafka.securePort}`]));
  await kafka.createTopic(`${topic}-out`, 2);
  const login = (password) => ({
    env: { PLUGWATCH_KAFKA_MECHANISM: mechanism, PLUGWATCH_KAFKA_USERNAME: 'me', PLUGWATCH_KAFKA_PASSWORD: password },
  });
  const member = ['--from', url, ...flags(OPTIONS), '--exit-on-end'];
  for (const args of [
    ['send', tempFile(textOf(lines)), '--to', url, '--partitions', 2, '--speed', 'max'],
    ['cluster', 'worker', ...member],
    ['cluster', 'combine', ...member, '--http', 'off', '--out', out],
  ]) {
    succeeded(await run(args, login('plug-secret-2')));
  }
  await expectExactlyOnce(kafka, `${topic}-out`, oracleMessages(lines, OPTIONS));
  expect(await run(['receive', '--http', 'off', ...member], login('mistyped'))).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/^plugwatch: .*refused the login.*\n$/),
  });
});

test('a compacted topic is read past an empty batch at the end of a segment', async () => {
  const config = { 'cleanup.policy': 'compact', 'segment.bytes': 1 << 20, 'min.cleanable.dirty.ratio': 0.001 };
  const url = await kafka.createTopic('compacted', 1, config);
  // No two of these fit one segment, so the cleaner can't join their segments.
  const large = (key, second) => [{ key, value: `${load(second, 5)}\n${`${' '.repeat(999)}\n`.repeat(700)}` }];
  await kafka.produce('compacted', large('a', 0));
  // The last batch of an idempotent producer is kept when all its records are gone.
  const replaced = [1, 2].map((second) => ({ key: 'b', value: load(second, 99) }));
  await kafka.producer((one) => one.send({ topic: 'compacted', messages: replaced }), { idempotent: true });
  await kafka.produce('compacted', large('b', 3));
  await kafka.produce('compacted', large('c', 4));
  await until(async () => (await kafka.read('compacted')).length === 3, 'the topic was compacted');
  const receiver = startReceiver(url, ['--idle-timeout', '500ms']);
  await receiver.waitFor(new RegExp(`,${T0 + 5},median`), 'stdout');
  expect((await receiver.kill()).stdout).toBe(oracle([0, 3, 4].map((second) => load(second, 5))).csv);
});

test('one batch of 150,000 records is read by a job and by a cluster', async () => {
  const options = { window: '10s', interval: '10s' };
  const cluster = await newCluster(kafka, options, 1, { 'max.message.bytes': 32 << 20 });
  const lines = steady(0, 30, 5000);
  const limits = ['batch.num.messages=150000', 'batch.size=30000000', 'message.max.bytes=30000000', 'linger.ms=20000'];
  const properties = [...limits, 'queue.buffering.max.messages=200000'].flatMap((one) => ['-X', one]);
  await kafka.kcat(['-P', '-t', cluster.topic, ...properties, '-l', tempFile(textOf(lines))]);
  const idle = ['--idle-timeout', '1s'];
  cluster.worker(idle);
  for (const one of [startReceiver(cluster.url, [...flags(options), ...idle]), cluster.combiner(['--http', 'off'])]) {
    await one.waitFor(new RegExp(`,${T0 + 30},median,1,`), 'stdout');
    const { stdout, stderr } = await one.kill();
    expect([stdout, outcomes(stderr)]).toEqual([oracle(lines, options).csv, { accepted: 150_000 }]);
  }
}, 120_000);

test("readings, partials and results all fit a topic's small max.message.bytes", async () => {
  const [lines, small] = [steady(0, 12, 600), { 'max.message.bytes': 1000 }];
  const cluster = await newCluster(kafka, OPTIONS, 2, small);
  await kafka.createTopic(cluster.partials, 2, small);
  const file = tempFile(textOf(lines));
  await cluster.send(file);
  succeeded(await cluster.worker().exited);
  const [combined, analyzed] = [
    await kafka.createTopic('small', 2, small),
    await kafka.createTopic('small-2', 2, small),
  ];
  succeeded(await cluster.combiner(['--exit-on-end', '--http', 'off', '--out', combined]).exited);
  succeeded(await run(['analyze', file, ...flags(OPTIONS), '--out', analyzed]));
  for (const topic of ['small', 'small-2']) await expectExactlyOnce(kafka, topic, oracleMessages(lines, OPTIONS));

  const tiny = await kafka.createTopic('tiny', 1, { 'max.message.bytes': 100 });
  expect(await run(['analyze', file, '--out', tiny])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(
      /the topic tiny refuses a message of about \d+ bytes; raise its max.message.bytes\n$/,
    ),
  });
});

test('a job and a cluster go on after their transactional ids have expired', async () => {
  const lines = steady(0, 20);
  const cluster = await newCluster(kafka, OPTIONS, 1);
  const [received, combined] = [await kafka.createTopic('expired', 2), await kafka.createTopic('expired-2', 2)];
  const members = [
    startReceiver(cluster.url, [...flags(OPTIONS), '--exit-on-end', '--idle-timeout', '5m', '--out', received]),
    cluster.worker(['--exit-on-end', '--idle-timeout', '5m']),
    cluster.combiner(['--exit-on-end', '--http', 'off', '--out', combined]),
  ];
  await kafka.produce(cluster.topic, [{ value: textOf(lines.slice(0, 60)) }]);
  for (const topic of ['expired', 'expired-2']) await hasResults(topic, 9 * 6);
  await sleep(4000);
  await cluster.send(tempFile(textOf(lines.slice(60))));
  for (const member of members) succeeded(await member.exited);
  for (const topic of ['expired', 'expired-2']) await expectExactlyOnce(kafka, topic, oracleMessages(lines, OPTIONS));
});

test('of two runs from copies of one checkpoint, the one that is overtaken stops, and no row is repeated', async () => {
  const [lines, folder, copy] = [steady(0, 30), tempFolder(), tempFolder()];
  const [from, out] = [await kafka.createTopic('twice'), await kafka.createTopic('twice-out', 2)];
  const receive = (checkpoint) =>
    startReceiver(from, [
      ...flags(OPTIONS),
      '--idle-timeout',
      '5m',
      '--out',
      out,
      '--checkpoint',
      checkpoint,
      '--commit-interval',
      '1s',
    ]);
  const write = (first, last) => kafka.produce('twice', [{ value: textOf(lines.slice(6 * first, 6 * last)) }]);
  const first = receive(folder);
  await write(0, 10);
  await hasResults('twice-out', 9 * 6);
  first.child.kill('SIGSTOP');
  cpSync(folder, copy, { recursive: true });
  const second = receive(copy);
  await write(10, 20);
  await hasResults('twice-out', 19 * 6);
  first.child.kill('SIGCONT');
  expect(await first.exited).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/another run has taken over.*\n$/),
  });
  await write(20, 30);
  await hasResults('twice-out', 29 * 6);
  succeeded(await second.kill());
  await expectExactlyOnce(kafka, 'twice-out', oracleMessages(lines.slice(0, 6 * 29), OPTIONS));
});

test('the only broker, frozen for longer than a transaction may last, is named and waited for', async () => {
  const lines = linesOf(generated(60, 4));
  const [from, out] = [await kafka.createTopic('frozen', 2), await kafka.createTopic('frozen-out', 2)];
  const sender = start(['send', '-', '--no-sort', '--to', from, '--speed', 10]);
  const receiver = startReceiver(from, [
    ...flags(OPTIONS),
    '--exit-on-end',
    '--out',
    out,
    '--checkpoint',
    tempFolder(),
  ]);
  sender.child.stdin.write(textOf(lines.slice(0, lines.length >> 1)));
  await hasResults('frozen-out', 1);
  kafka.signal('SIGSTOP');
  sender.child.stdin.end(textOf(lines.slice(lines.length >> 1)));
  const said = receiver.waitFor(/WARNING: results wait for kafka:.*does not answer/);
  await Promise.all([said, sleep(33_000)]).finally(() => kafka.signal('SIGCONT'));
  for (const one of [sender, receiver]) succeeded(await one.exited);
  await expectExactlyOnce(kafka, 'frozen-out', oracleMessages(lines, OPTIONS));
}, 120_000);

test('a commit that the broker will never take stops a worker and a combiner', async () => {
  const [done, fresh] = [await newCluster(kafka, OPTIONS, 1), await newCluster(kafka, OPTIONS, 1)];
  for (const cluster of [done, fresh]) await cluster.send(tempFile(generated(5)));
  succeeded(await done.worker().exited);
  settings['offset.metadata.max.bytes'] = 10;
  await kafka.restart('SIGTERM');
  for (const member of [fresh.worker(), done.combiner()]) {
    expect(await member.exited).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/refused a commit as too large; raise .*offset.metadata.max.bytes.*\n$/),
    });
  }
}, 120_000);
