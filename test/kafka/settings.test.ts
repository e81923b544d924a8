import { expect, test } from 'vitest';
import { decodeMessage, markMessage, rowsMessage } from '../../src/kafka/messages.js';
import { readSecurity } from '../../src/kafka/security.js';
import { parseKafkaUrl } from '../../src/kafka/url.js';
import { run } from '../support/cli.js';
import { tempFile } from '../support/files.js';
import { load } from '../support/rows.js';
import { freePort } from '../support/sockets.js';

test('a URL names brokers and a topic', () => {
  expect(parseKafkaUrl('kafka://a,b:19092/plugs.v1', '--to')).toEqual({
    brokers: ['a:9092', 'b:19092'],
    topic: 'plugs.v1',
    name: 'kafka://a:9092,b:19092/plugs.v1',
  });
});

test.each(['kafka://a', 'kafka://a/', 'kafka:///t', 'kafka://a:0/t', 'kafka://a/b/c', 'kafka://a/..', 'tcp://a:1/t'])(
  '%s is refused',
  (url) => expect(() => parseKafkaUrl(url, '--to')).toThrow('--to must be kafka://HOST:PORT/TOPIC'),
);

test('a login in the URL is refused, and not repeated', () => {
  expect(() => parseKafkaUrl('kafka://me:secret@a/t', '--to')).toThrow(/^(?!.*secret).*PLUGWATCH_KAFKA_PASSWORD/);
});

test('the environment wins over the config file', () => {
  expect(readSecurity({ username: 'me', password: 'old' }, { PLUGWATCH_KAFKA_PASSWORD: 'new' })).toEqual({
    sasl: { mechanism: 'plain', username: 'me', password: 'new' },
  });
});

test.each([
  [{ username: 'me' }, /PASSWORD .* is missing/],
  [{ username: 'me', password: 'x', mechanism: 'gssapi' }, /must be one of plain/],
  [{ ca: 'no-such.pem' }, /CA .* can't be read \(ENOENT\)/],
  [{ tls: 'yes' }, /must be true or false/],
])('the settings %j are refused', (settings, message) => expect(() => readSecurity(settings, {})).toThrow(message));

test('the format of messages stays as documented', () => {
  const lines = Buffer.from(`${load(0, 5)}\n`);
  expect(rowsMessage(2, 'rows', '7', lines)).toEqual({
    partition: 2,
    key: '7',
    value: lines,
    header: '1 rows',
  });
  expect(markMessage(2, 'end', 1500)).toEqual({ partition: 2, value: '', header: '1 end 1500' });
  expect(() => decodeMessage({ value: lines, header: '2 rows' })).toThrow('upgrade plugwatch');
});

test('a broker that is not there gets one line from each command', async () => {
  const url = `kafka://127.0.0.1:${await freePort()}/t`;
  const file = tempFile(`${load(0, 5)}\n`);
  const commands = [
    ['send', file, '--to', url],
    ['receive', '--from', url, '--http', 'off'],
    ['analyze', file, '--out', url],
  ];
  for (const { status, stderr } of await Promise.all(commands.map((args) => run(args)))) {
    expect(stderr).toMatch(/^plugwatch: can't reach kafka:.*\(nothing is listening\); check the address.*\n$/);
    expect(status).toBe(1);
  }
});
