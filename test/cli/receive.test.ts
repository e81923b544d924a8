import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { flags, outcomes, startReceiver, startSender } from '../support/cli.js';
import { tempFile } from '../support/files.js';
import { oracle } from '../support/oracle.js';
import { linesOf, load, steady, T0, textOf } from '../support/rows.js';
import { freePort, relay, serve } from '../support/sockets.js';

const OPTIONS = { model: 'all', window: '4s,1h' };
const FLAGS = flags(OPTIONS);
const TO_THE_END = [...FLAGS, '--exit-on-end'];
const LINES = steady(0, 20);

/** Waits for the results of the batch that ends `second` seconds after T0. */
const batch = (receiver, second) => receiver.waitFor(new RegExp(`^\\d+,${T0 + second},`, 'm'), 'stdout');

async function expectOracle(exited, lines) {
  const { status, stdout, stderr } = await exited;
  const { csv, counts } = oracle(lines, OPTIONS);
  expect(status, stderr).toBe(0);
  expect(stdout).toBe(csv);
  expect(outcomes(stderr)).toEqual(counts);
}

describe('replay://', () => {
  test.each([1, 2, 5])('started after a sender with %i sockets, counts repeats on any socket once', async (sockets) => {
    const lines = [load(0, 0), ...LINES.flatMap((line) => [line, line])];
    const sender = await startSender(tempFile(textOf(lines)), { sockets });
    await expectOracle(startReceiver(sender.url, TO_THE_END).exited, lines);
    expect((await sender.exited).status).toBe(0);
  });

  test('started before the sender, waits for it', async () => {
    const port = await freePort();
    const receiver = startReceiver(`replay://127.0.0.1:${port}`, TO_THE_END);
    await receiver.waitFor(new RegExp(`:${port}`));
    await sleep(300);
    await startSender(tempFile(textOf(LINES)), { port, sockets: 1 });
    await expectOracle(receiver.exited, LINES);
  });

  test('with more sockets than rows', async () => {
    const lines = [load(0, 1), load(1, 2, 1)];
    const sender = await startSender(tempFile(textOf(lines)), { sockets: 5 });
    await expectOracle(startReceiver(sender.url, TO_THE_END).exited, lines);
  });

  test('a paced replay gives results while it runs, and the same ones', async () => {
    const sender = await startSender(tempFile(textOf(LINES)), { speed: 8 });
    const receiver = startReceiver(sender.url, TO_THE_END);
    await batch(receiver, 1);
    expect(receiver.text.stdout).not.toContain(`,${T0 + 20},`);
    await expectOracle(receiver.exited, LINES);
  });

  test('a wrong clock and a real gap give the same results over 5 sockets as in one file', async () => {
    const year = 365 * 86_400;
    const lines = [...steady(0, 10), ...steady(year, year + 10)];
    const sender = await startSender(tempFile(textOf(lines.toSpliced(20, 0, load(9 * year, 5)))), { sockets: 5 });
    const { stdout } = await startReceiver(sender.url, ['--window', '4s', '--exit-on-end']).exited;
    expect(stdout).toBe(oracle(lines, { window: '4s' }).csv);
  });

  test('a connection that breaks in the middle of a row loses and repeats nothing', async () => {
    const lines = steady(0, 100);
    const sender = await startSender(tempFile(textOf(lines)), { sockets: 1 });
    const link = await relay(sender.port, [1001, 4003]);
    await expectOracle(startReceiver(`replay://127.0.0.1:${link.port}`, TO_THE_END).exited, lines);
    expect(link.cuts()).toBe(2);
    expect((await sender.exited).status).toBe(0);
  });

  test('without --exit-on-end, stays until Ctrl-C', async () => {
    const sender = await startSender(tempFile(textOf(LINES)));
    const receiver = startReceiver(sender.url, FLAGS);
    await Promise.all([sender.exited, batch(receiver, 20)]);
    await sleep(500);
    expect(receiver.child.exitCode).toBeNull();
    await expectOracle(receiver.kill('SIGINT'), LINES);
  });
});

describe('tcp://', () => {
  test('reads plain lines, the last one unended, and never writes', async () => {
    const heard = [];
    const server = await serve((socket) => socket.on('data', (bytes) => heard.push(bytes)).end(LINES.join('\n')));
    await expectOracle(startReceiver(server.url, TO_THE_END).exited, LINES);
    expect(heard).toEqual([]);
  });

  test("joins the sender's sockets, each as a source of its own", async () => {
    const { port } = await startSender(tempFile(textOf(LINES)));
    const urls = [port, port + 1].map((each) => `tcp://127.0.0.1:${each}`);
    await expectOracle(startReceiver(urls, TO_THE_END).exited, LINES);
  });

  test('waits for a server that starts later', async () => {
    const port = await freePort();
    const receiver = startReceiver(`tcp://127.0.0.1:${port}`, TO_THE_END);
    await receiver.waitFor(new RegExp(`:${port}`));
    await sleep(300);
    await serve((socket) => socket.end(textOf(LINES)), port);
    await expectOracle(receiver.exited, LINES);
  });

  test('reconnects after a close, and shows the last batch of a silent stream', async () => {
    const parts = [steady(0, 7), steady(7, 13), steady(13, 20)];
    const server = await serve((socket, turn) => socket[turn < 2 ? 'end' : 'write'](textOf(parts[turn])));
    const receiver = startReceiver(server.url, [...FLAGS, '--idle-timeout', '2s']);
    await batch(receiver, 20);
    await expectOracle(receiver.kill('SIGINT'), LINES);
  });

  test('does not take a reset for the end, nor half a row for a reading', async () => {
    const sockets = [];
    const server = await serve((socket, turn) => {
      sockets.push(socket);
      // Cut short, this row would be a good one of house 1, not 12.
      if (turn === 0) socket.write(textOf(steady(0, 10)) + load(9, 5, 0, 12).slice(0, -1));
      else socket.end(textOf(steady(10, 20)));
    });
    const receiver = startReceiver(server.url, TO_THE_END);
    await batch(receiver, 9);
    sockets[0].resetAndDestroy();
    expect(await receiver.exited).toMatchObject({ status: 0, stdout: oracle(LINES, OPTIONS).csv });
  });

  test('backs off from a server that keeps closing', async () => {
    const times = [];
    const server = await serve((socket) => {
      times.push(performance.now());
      socket.end();
    });
    startReceiver(server.url);
    await expect.poll(() => times.length, { timeout: 30_000 }).toBeGreaterThanOrEqual(5);
    expect(times[4] - times[3]).toBeGreaterThan(times[1] - times[0]);
    expect(times[4] - times[0]).toBeGreaterThan(400);
  });

  test('stops reading while nobody takes its results, and then loses nothing', async () => {
    const sockets = [];
    const server = await serve((socket) => sockets.push(socket));
    const receiver = startReceiver(server.url, ['--model', 'all', '--window', '2s', '--exit-on-end']);
    receiver.child.stdout.pause();
    await expect.poll(() => sockets.length, { timeout: 30_000 }).toBe(1);

    // Far more than the buffers of the job, a socket and a pipe hold together.
    const most = 4_000_000;
    const [seconds, plugs] = [100, 200];
    let rows = 0;
    for (let taken = true; taken && rows < most; rows += seconds * plugs) {
      const text = textOf(steady(rows / plugs, rows / plugs + seconds, plugs));
      const written = new Promise((resolve) => sockets[0].write(text, () => resolve(true)));
      taken = await Promise.race([written, sleep(1500, false)]);
    }
    expect(rows).toBeLessThan(most);

    sockets[0].end();
    receiver.child.stdout.resume();
    expect(outcomes((await receiver.exited).stderr)).toEqual({ accepted: rows });
  });

  test('--clock arrival cuts batches by the wall clock, so no row is late', async () => {
    const before = Date.now() / 1000;
    const server = await serve((socket) => socket.end(textOf(LINES.toReversed())));
    const { stdout, stderr } = await startReceiver(server.url, ['--clock', 'arrival', '--exit-on-end']).exited;
    expect(outcomes(stderr)).toEqual({ accepted: LINES.length });
    const last = linesOf(stdout).at(-1).split(',');
    expect(Number(last[1])).toBeGreaterThan(before);
    expect(last.slice(2)).toEqual(linesOf(oracle(LINES).csv).at(-1).split(',').slice(2));
  });

  test('a silent source stops holding the others back', async () => {
    const silent = await serve(() => {});
    const talking = await serve((socket) => socket.write(textOf(LINES)));
    const receiver = startReceiver([silent.url, talking.url], [...FLAGS, '--idle-timeout', '1s']);
    await batch(receiver, 20);
    await expectOracle(receiver.kill('SIGINT'), LINES);
  });

  test('a source that is behind holds the batch open, so none of its rows is late', async () => {
    const half = (turn) => textOf(LINES.filter((_, at) => at % 2 === turn));
    const quick = await serve((socket) => socket.end(half(0)));
    const slow = await serve((socket) => setTimeout(() => socket.end(half(1)), 700));
    await expectOracle(startReceiver([quick.url, slow.url], [...TO_THE_END, '--idle-timeout', '1m']).exited, LINES);
  });
});

describe.each(['SIGINT', 'SIGTERM'])('%s', (signal) => {
  test('finishes the open batch and exits cleanly', async () => {
    const server = await serve((socket) => socket.write(textOf(LINES)));
    const receiver = startReceiver(server.url, [...FLAGS, '--idle-timeout', '1h']);
    await batch(receiver, 19);
    await expectOracle(receiver.kill(signal), LINES);
  });

  test('ends a receiver that has had no row yet', async () => {
    const connected = [];
    const server = await serve((socket) => connected.push(socket));
    const receiver = startReceiver(server.url);
    await expect.poll(() => connected.length, { timeout: 30_000 }).toBe(1);
    expect((await receiver.kill(signal)).status).toBe(0);
  });
});
