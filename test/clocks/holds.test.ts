import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { ROOT, run } from '../support/cli.js';
import { DAY, MINUTE, YEAR } from '../support/machine.js';
import { serve } from '../support/sockets.js';
import { newHome, until } from './home.js';

async function holding(args = []) {
  const home = await newHome();
  const job = await home.startMqtt(args);
  home.broker.say('heater', 2000);
  home.broker.say('lamp', 40);
  await until(() => job.results().at(-1)?.threshold).toBe(1020);
  return { ...home, job };
}

const heldUntil = async (home, plug) =>
  Math.max(...(await home.holds()).filter((row) => row[3] === plug).map((row) => row[4]));

describe('a held load', () => {
  /** Only the lamp reports again. */
  async function expectHeaterToEnd(home, job, by) {
    home.broker.say('lamp', 50);
    await until(() => job.results().at(-1)).toMatchObject({ plugs: 1, threshold: 50 });
    await job.kill();
    expect(await heldUntil(home, 'heater')).toSatisfy((end) => end <= by && end > by - MINUTE);
  }

  test.each(['SIGINT', 'SIGKILL'])('ends where the job stopped by %s, if it was down for a day', async (signal) => {
    const home = await holding(['--commit-interval', '100ms']);
    await home.job.kill(signal);
    const stopped = home.machine.now();
    await home.machine.pass(DAY);
    const job = await home.startMqtt();
    await job.waitFor(/no load is held until its plug reports again/);
    await expectHeaterToEnd(home, job, stopped);
    const { stdout } = await run([
      'history',
      join(home.folder, 'past'),
      '--stats',
      '--plug',
      'heater',
      '--format',
      'ndjson',
    ]);
    expect(JSON.parse(stdout).kwh).toBeLessThan(0.01);
  });

  test('ends where the machine went to sleep', async () => {
    const home = await holding();
    await home.machine.pass(DAY);
    await expectHeaterToEnd(home, home.job, home.machine.now() - DAY);
  });

  test('ends when the broker has been gone for two minutes', async () => {
    const home = await holding();
    await home.broker.close();
    await home.job.waitFor(/lost mqtt/);
    for (let i = 0; i < 3; i++) {
      await home.machine.pass(MINUTE - 10_000);
      if (i < 2) await until(() => home.job.results().at(-1).window_end * 1000).toBeGreaterThan(home.machine.now());
    }
    await until(async () => (await home.job.json('api/results')).length).toBe(0);
    await home.job.kill();
    const [[reported]] = await home.readings();
    for (const plug of ['heater', 'lamp'])
      expect(Math.floor(((await heldUntil(home, plug)) - reported) / MINUTE)).toBeOneOf([1, 2]);
  });

  test('outlasts a brief restart', async () => {
    const home = await holding();
    await home.job.kill();
    await home.machine.pass(MINUTE);
    const job = await home.startMqtt();
    const restarted = home.machine.now();
    await until(() => job.results().at(-1)?.window_end * 1000).toBeGreaterThan(restarted);
    expect(job.results().at(-1)).toMatchObject({ plugs: 2, threshold: 1020 });
  });
});

test('a device that the config file renames and moves counts once, and keeps its load and its alert', async () => {
  const rule = 'rules: [{ name: Hot, above: 1000, for: 200ms }]\n';
  const home = await newHome();
  const flags = ['--config', 'home.yaml', '--alerts-out', 'alerts'];
  const alerts = () => readFileSync(join(home.folder, 'alerts'), 'utf8').trim().split('\n').map(JSON.parse);
  writeFileSync(join(home.folder, 'home.yaml'), rule);
  const first = await home.startMqtt(flags);
  home.broker.say('heater', 2000);
  await until(() => first.results().length).toBeGreaterThan(3);
  await first.kill();

  writeFileSync(join(home.folder, 'home.yaml'), `${rule}devices: { heater: { house: shed, plug: stove } }`);
  const second = await home.startMqtt(flags);
  await second.waitFor(/home\/main\/heater is now shed\/main\/stove, and keeps its state/);
  await until(() => second.results().length).toBeGreaterThan(0);
  home.broker.say('heater', 1500);
  await until(() => second.results().at(-1).threshold).toBe(1500);
  expect((await second.json('api/status')).plugs).toBe(1);
  await second.kill();
  expect(second.results()[0].threshold).toBe(2000);
  expect(new Set(second.results().map(({ house, plugs }) => `${house} ${plugs}`))).toEqual(new Set(['shed 1']));
  expect(alerts().map(({ plug, state }) => `${plug} ${state}`)).toEqual([
    'heater opened',
    'heater closed',
    'stove opened',
  ]);
});

test('MQTT commits every 30 s, or as --commit-interval says, and a posted request at once', async () => {
  const commits = (home) => Number(readFileSync(join(home.folder, 'state', 'last-commit'), 'utf8'));
  const home = await holding(['--ingest', '--idle-timeout', '200ms']);
  await until(() => home.job.results().length).toBeGreaterThan(8);
  expect(commits(home)).toBe(1);
  await home.machine.pass(30_000);
  await until(() => commits(home)).toBe(2);
  await home.job.post([{ plug: 'kettle', watts: 5 }]);
  expect(commits(home)).toBe(3);

  const eager = await holding(['--commit-interval', '100ms']);
  await until(() => commits(eager)).toBeGreaterThan(5);
});

test.each([
  ['a brief restart goes on from it', 0],
  ['after a day, it ends there', DAY],
])('a load that was reported after the last commit outlives kill -9: %s', async (_, downtime) => {
  const home = await holding();
  home.broker.say('heater', 3);
  await until(() => home.job.results().at(-1).threshold).toBe(21.5);
  await home.job.kill('SIGKILL');
  await home.machine.pass(downtime);
  const job = await home.startMqtt();
  const restarted = home.machine.now();
  home.broker.say('lamp', 41);
  await until(() => job.results().at(-1)?.window_end * 1000).toBeGreaterThan(restarted);
  await job.kill();
  const heater = (await home.readings()).filter((row) => row[3] === 'heater');
  expect(heater.at(-1)[4]).toBe(3);
  expect(await heldUntil(home, 'heater')).toSatisfy((end) => (downtime > 0 ? end < restarted - DAY : end >= restarted));
});

describe('rows with times of their own hold no load', () => {
  const GRID = ['--resample', '10s', '--interval', '10s', '--window', '10s', '--idle-timeout', '500ms'];
  const heaterHeld = async (home) => (await heldUntil(home, 'heater')) - (await home.readings())[0][0];

  test('through a day that a clock with no battery has hidden', async () => {
    const home = await newHome();
    const first = await home.start(['--ingest', ...GRID]);
    await first.post([{ time: home.machine.now(), plug: 'heater', watts: 2000 }]);
    await first.kill();
    await home.machine.pass(DAY);
    await home.machine.setError(-DAY);
    const job = await home.start(['--ingest', ...GRID]);
    await home.machine.setError(0);
    for (let i = 0; i < 4; i++) {
      await job.post([{ time: home.machine.now(), plug: 'lamp', watts: 5 + i }]);
      await home.machine.pass(30_000);
    }
    await job.kill();
    expect(await heaterHeld(home)).toSatisfy((length) => length >= 0 && length <= 10_000);
    expect(
      (await home.readings())
        .filter((row) => row[3] === 'lamp')
        .map((row) => row[4])
        .join(''),
    ).toMatch(/^5678?$/);
  });

  test('through an outage of their tcp:// server', async () => {
    const home = await newHome();
    const line = (plug) => `1,${Math.floor(home.machine.now() / 1000)},2000,1,${plug},0,0\n`;
    const server = await serve((socket) => socket.write(line('heater').repeat(40)));
    const job = await home.start(['--from', server.url, ...GRID]);
    await until(async () => (await job.json('api/status')).rows.accepted).toBe(1);
    await server.close();
    await job.waitFor(/lost tcp/);
    for (let i = 0; i < 4; i++) {
      await home.machine.pass(MINUTE);
      await sleep(400);
    }
    await serve((socket) => socket.write(line('lamp')), server.port);
    await until(async () => (await job.json('api/status')).rows.accepted).toBe(2);
    await job.kill();
    expect(await heaterHeld(home)).toSatisfy((length) => length >= 0 && length <= 10_000);
  });
});

test('a step back within an open batch does not let an older load replace a newer one', async () => {
  const home = await newHome();
  const job = await home.startMqtt(['--interval', '1m', '--window', '1m', '--resample', '10s', '--lateness', '10m']);
  for (let i = 0; i < 6; i++) await home.machine.pass(MINUTE).then(() => sleep(150));
  home.broker.say('heater', 2000);
  await sleep(150);
  await home.machine.setError(-5 * MINUTE);
  await job.waitFor(/has stepped 5 min back/);
  await home.machine.pass(MINUTE);
  await job.waitFor(/time is set back/);
  home.broker.say('heater', 7);
  for (let i = 0; i < 20; i++) await home.machine.pass(MINUTE).then(() => sleep(150));
  expect(job.results().at(-1).threshold).toBe(7);
});

test.each([
  ['a minute later', MINUTE, true],
  ['a day later', DAY, false],
  ['when it was a year ahead', -YEAR, false],
])("a format-1 checkpoint's loads are held on only after a brief stop: %s", async (_, later, isHeld) => {
  const home = await newHome();
  cpSync(join(ROOT, 'test/fixtures/mqtt-1'), join(home.folder, 'state'), { recursive: true });
  await home.machine.pass(Date.parse('2026-03-01T12:00:21Z') + later - home.machine.now());
  const job = await home.startMqtt(['--interval', '1m', '--window', '1m', '--resample', '10s']);
  home.broker.say('lamp', 50);
  for (let i = 0; i < 3; i++) await sleep(300).then(() => home.machine.pass(MINUTE));
  await until(() => job.results().at(-1)?.threshold).toBe(isHeld ? 1025 : 50);
  await job.kill();
  expect((await heldUntil(home, 'heater')) > Date.parse('2026-03-01T12:01:00Z')).toBe(isHeld);
});
