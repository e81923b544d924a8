import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { portOf, start, startSender } from '../support/cli.js';
import { tempFile } from '../support/files.js';
import { load, steady, T0, textOf, work } from '../support/rows.js';
import { listen, plainClient } from '../support/sockets.js';

/** A row's columns after the id, with 5.10 and 5.1 alike. */
const reading = (line) => line.split(',').slice(1).map(Number).join();
const secondOf = (line) => Number(line.split(',')[1]) - T0;

async function expectDelivered(sender, lines) {
  expect((await plainClient(sender.port).closed).map(reading)).toEqual(lines.map(reading));
  expect(await sender.exited).toMatchObject({ status: 0, stdout: '' });
}

test('deals the load rows out in turn, once every port has a client', async () => {
  const loads = [load(0, 0), load(0, 0), load(0, -1), ...steady(0, 50)];
  const sender = await startSender(tempFile(textOf(loads.flatMap((line) => [work(0), line]))), { sockets: 3 });
  const clients = [plainClient(sender.port), plainClient(sender.port + 1)];
  await sleep(700);
  expect(clients.flatMap(({ arrivals }) => arrivals)).toEqual([]);
  clients.push(plainClient(sender.port + 2));
  for (const [turn, { closed }] of clients.entries()) {
    expect((await closed).map(reading)).toEqual(loads.filter((_, at) => at % 3 === turn).map(reading));
  }
  expect((await sender.exited).status).toBe(0);
});

const LINES = steady(0, 30);
const TEXT = textOf(LINES);

test.each([
  ['a .gz file', () => [tempFile(gzipSync(TEXT), 'readings.csv.gz')]],
  ['stdin', () => ['-', TEXT]],
  ['padded columns with no id, as DEBS columns', () => [tempFile(TEXT.replace(/^\d+,/gm, '').replaceAll(',', '  '))]],
  ['a file with an unreadable row', () => [tempFile(textOf(LINES.toSpliced(9, 0, 'oops')))]],
  [
    'an http URL',
    async () => [`http://127.0.0.1:${(await listen(createServer((_, out) => out.end(TEXT)))).port}/a.csv`],
  ],
])('sends %s', async (_, open) => {
  const [file, input] = await open();
  await expectDelivered(await startSender(file, { sockets: 1, input }), LINES);
});

const REPORT_WAITING = `process.on('exit', () => console.error('waited', Math.round(performance.nodeTiming.idleTime), 'ms'));`;

test.each([
  [1, 10],
  [50, 100],
])('at --speed %i, %i s of readings keep their schedule for a client that sends nothing', async (speed, seconds) => {
  const lines = steady(0, seconds + 1);
  const env = { ...process.env, NODE_OPTIONS: `--require "${tempFile(REPORT_WAITING, 'report.cjs')}"` };
  const sender = await startSender(tempFile(textOf(lines)), { speed, sockets: 1, env });
  const client = plainClient(sender.port);
  expect((await client.closed).map(reading)).toEqual(lines.map(reading));
  const lags = client.arrivals.map(({ line, at }) => at - (secondOf(line) * 1000) / speed);
  // A busy machine delays some rows, but only a wrong schedule moves the earliest row of a whole stretch.
  const third = Math.floor(lags.length / 3);
  expect(Math.abs(Math.min(...lags.slice(-third)) - Math.min(...lags.slice(0, third)))).toBeLessThan(200);
  expect(Math.max(...lags) - Math.min(...lags)).toBeLessThan(1000);
  // A sender that spins never waits.
  expect(Number(/waited (\d+) ms/.exec((await sender.exited).stderr)[1])).toBeGreaterThan((seconds * 1000) / speed / 2);
});

test('outlives a client that drops, and goes on with the next', async () => {
  const lines = steady(0, 30);
  const sender = await startSender(tempFile(textOf(lines)), { speed: 10, sockets: 1 });
  const first = plainClient(sender.port);
  await once(first.socket, 'data');
  first.socket.resetAndDestroy();
  await sleep(300);
  const rest = (await plainClient(sender.port).closed).map(reading);
  expect(rest.length).toBeGreaterThan(lines.length / 2);
  expect(rest).toEqual(lines.slice(-rest.length).map(reading));
  expect((await sender.exited).status).toBe(0);
});

test('stops reading its input while a client does not read, and then delivers all', async () => {
  const rows = 2000;
  const block = textOf(steady(0, 1, rows));
  const sender = start(['send', '-', '--port', 0, '--sockets', 1, '--speed', 'max']);
  const { stdin } = sender.child;
  stdin.write(block);
  const socket = connect(await portOf(sender), '127.0.0.1').pause();
  await sleep(1000);

  // Far more than the buffers of a pipe, a socket and the sender hold together.
  const most = Math.ceil(100e6 / block.length);
  let blocks = 1;
  for (let taken = true; taken && blocks < most; blocks++) {
    const written = new Promise((resolve) => stdin.write(block, () => resolve(true)));
    taken = await Promise.race([written, sleep(1500, false)]);
  }
  expect(blocks).toBeLessThan(most);

  stdin.end();
  let lines = 0;
  for await (const chunk of socket) for (const byte of chunk) if (byte === 0x0a) lines++;
  expect(lines).toBe(blocks * rows);
  expect((await sender.exited).status).toBe(0);
});

test('ends cleanly on Ctrl-C', async () => {
  const sender = await startSender(tempFile(TEXT), { speed: 1, sockets: 1 });
  const client = plainClient(sender.port);
  await once(client.socket, 'data');
  expect((await sender.kill('SIGINT')).status).toBe(0);
  expect((await client.closed).length).toBeLessThan(LINES.length);
});
