import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { outcomes, start } from '../support/cli.js';
import { tempFile, tempFolder } from '../support/files.js';
import { connectDevice, startMosquitto } from '../support/mosquitto.js';
import { freePort } from '../support/sockets.js';

const QUICK = ['--http', 'off', '--interval', '100ms', '--window', '300ms', '--model', 'mean', '--format', 'ndjson'];
const HELD = [...QUICK, '--resample', '100ms'];

const receive = (url, args, env = {}) =>
  start(['receive', '--from', url, ...args], { env: { ...process.env, ...env } });
const tasmota = (Power, Time = '1970-01-01T00:00:09') => ({ Time, ENERGY: { Power, Voltage: 230 } });

function results({ text }) {
  const lines = text.stdout.split('\n').slice(0, -1);
  return lines.map((line) => JSON.parse(line));
}

/** Waits until the latest batch has this threshold, and these `[plugs, outliers]` by house. */
function settles(receiver, threshold, houses) {
  return vi.waitFor(
    () => {
      const all = results(receiver);
      const last = all.filter((row) => row.window_end === all.at(-1).window_end);
      expect(Object.fromEntries(last.map((row) => [row.house, [row.plugs, row.outliers]]))).toEqual(houses);
      expect(last[0].threshold).toBe(threshold);
    },
    { timeout: 10_000 },
  );
}

test("each maker's messages become results, through a broker restart", async () => {
  const port = await freePort();
  const config = tempFile('devices: { "t-*": { house: T }, "s-*": { house: S }, s-two/1: { house: X } }', 'home.yaml');
  const receiver = receive(`mqtt://127.0.0.1:${port}/#`, [...HELD, '--config', config, '--mqtt-path', 'meter.w']);
  await receiver.waitFor(/waiting for mqtt:.*nothing is listening/);
  const broker = await startMosquitto(port);
  await receiver.waitFor(/connected to/);

  const { say } = await connectDevice(port);
  const doomed = await connectDevice(port, { will: { topic: 'tele/t-duo/LWT', payload: 'Offline', retain: true } });
  await doomed.say('tele/t-duo/SENSOR', tasmota([10, 20]));
  await say('stat/t-one/STATUS10', { StatusSNS: tasmota(30) });
  await say('shellies/s-one/relay/0/power', '40.00');
  await say('s-two/events/rpc', { method: 'NotifyStatus', params: { ts: 4e9, 'switch:0': { apower: 50 } } });
  await say('s-two/status/switch:1', { id: 1, apower: 60 });
  await say('zigbee2mqtt/kitchen/kettle', { power: 70, voltage: 230 });
  await say('garage/freezer/power', '80');
  await say('diy/pump', { meter: { w: '90' } });
  await say('shellies/s-one/relay/0/energy', '99999');
  await say('shellies/s-one/temperature', '31');
  await say('shellies/s-bad/relay/0/power', 'oops');
  await say('tele/t-big/SENSOR', { ...tasmota(5000), padding: 'x'.repeat(70_000) });
  await say('camera/frame', 'x'.repeat(2_000_000));
  await settles(receiver, 50, { T: [3, 0], S: [2, 0], X: [1, 1], home: [3, 3] });

  doomed.client.stream.destroy();
  await settles(receiver, 60, { T: [1, 0], S: [2, 0], X: [1, 0], home: [3, 3] });

  await broker.kill('SIGKILL');
  await receiver.waitFor(/lost mqtt:/);
  await startMosquitto(port);
  await receiver.waitFor(/lost mqtt:[\s\S]*connected to/);
  const again = await connectDevice(port);
  await again.say('tele/t-one/SENSOR', tasmota(330));
  await again.say('s-two/online', 'false');
  await again.say('zigbee2mqtt/bridge/state', { state: 'offline' });
  await settles(receiver, 135, { T: [1, 1], S: [1, 0], home: [2, 0] });

  const { status, stderr } = await receiver.kill();
  expect(status).toBe(0);
  expect(stderr).toMatch(/skipped .*s-bad.*"oops" is not a number/);
  expect(stderr).toMatch(/ignoring messages of over 65536 bytes, such as on "tele\/t-big/);
  expect(outcomes(stderr)).toEqual({ accepted: 10, unavailable: 5, invalid: 1 });
});

test('after a resume, a retained load is stale and a retained offline notice holds', async () => {
  const port = await freePort();
  await startMosquitto(port);
  const { say } = await connectDevice(port);
  const args = [...HELD, '--checkpoint', join(tempFolder(), 'state')];
  const first = receive(`mqtt://127.0.0.1:${port}/tele/#`, args);
  await first.waitFor(/connected to/);
  await say('tele/a/SENSOR', tasmota(10), true);
  await say('tele/b/SENSOR', tasmota(30));
  await settles(first, 20, { home: [2, 1] });
  await first.kill();

  await say('tele/old/SENSOR', tasmota(900), true);
  await say('tele/b/LWT', 'Offline', true);
  const second = receive(`mqtt://127.0.0.1:${port}/tele/#`, args);
  await settles(second, 10, { home: [1, 0] });
  expect(outcomes((await second.kill()).stderr)).toEqual({ accepted: 2, unavailable: 1 });
});

test("a device's own time is read in the given zone, and a wrong clock is left out", async () => {
  const port = await freePort();
  await startMosquitto(port);
  const { say } = await connectDevice(port);
  const args = ['--http', 'off', '--window', '1s', '--model', 'mean', '--format', 'ndjson', '--mqtt-time', 'device'];
  const url = `mqtt://127.0.0.1:${port}`;
  const zoned = receive(url, [...args, '--resample', 'off', '--timezone', 'Asia/Tokyo']);
  const unzoned = receive(url, [...args, '--strict']);
  await Promise.all([zoned, unzoned].map((one) => one.waitFor(/connected to/)));
  for (let second = 0; second < 4; second++) {
    await say('tele/a/SENSOR', tasmota(10, `2024-03-01T09:00:0${second}`));
    await say('tele/ahead/SENSOR', tasmota(900, `2024-03-02T09:00:0${second}`));
    await say('b/events/rpc', {
      method: 'NotifyStatus',
      params: { ts: 1709251200.5 + second, 'pm1:0': { apower: 20 } },
    });
    await say('zigbee2mqtt/c', { power: 60, last_seen: `2024-03-01T01:00:0${second}.700+01:00` });
  }
  await say('shellies/end/relay/0/power', 'end');
  await zoned.waitFor(/"end" is not a number/);
  expect(outcomes((await zoned.kill()).stderr)).toEqual({ accepted: 12, future: 4, invalid: 1 });
  expect(results(zoned).map(({ window_end, threshold }) => [window_end, threshold])).toEqual(
    [1, 2, 3, 4].map((second) => [1709251200 + second, 30]),
  );
  expect(await unzoned.exited).toMatchObject({ status: 2, stderr: expect.stringMatching(/no zone.*--timezone/) });
});

test('TLS and a login work, and a wrong certificate or password is one error', async () => {
  const folder = tempFolder();
  const [key, ca, passwords] = ['key.pem', 'ca.pem', 'passwords'].map((name) => join(folder, name));
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=broker';
  const names = ['-addext', 'subjectAltName=IP:127.0.0.1'];
  execFileSync('openssl', [...request.split(' '), ...names, '-keyout', key, '-out', ca], { stdio: 'pipe' });
  writeFileSync(passwords, '');
  chmodSync(passwords, 0o600);
  execFileSync('mosquitto_passwd', ['-b', passwords, 'meter', 'right-secret']);
  const port = await freePort();
  await startMosquitto(port, [`certfile ${ca}`, `keyfile ${key}`, `password_file ${passwords}`]);
  const url = `mqtts://127.0.0.1:${port}/#`;
  const login = (password) => ({ PLUGWATCH_MQTT_USERNAME: 'meter', PLUGWATCH_MQTT_PASSWORD: password });
  const trusting = ['--http', 'off', '--mqtt-ca', ca];

  for (const [from, args, env, message] of [
    [url, ['--http', 'off'], login('right-secret'), /not trusted.*--mqtt-ca\n$/],
    [url.replace('127.0.0.1', 'localhost'), trusting, login('right-secret'), /is for another host.*\n$/],
    [url, trusting, login('wrong-secret'), /refused the login; check PLUGWATCH_MQTT_USERNAME.*\n$/],
    [url, trusting, {}, /refused the login; set PLUGWATCH_MQTT_USERNAME.*\n$/],
  ]) {
    const { status, stderr } = await receive(from, args, env).exited;
    expect(stderr).toMatch(message);
    expect(stderr).not.toContain('secret');
    expect(status).toBe(2);
  }

  const receiver = receive(url, [...QUICK, '--mqtt-ca', ca], { ...login('right-secret'), DEBUG: '*' });
  await receiver.waitFor(/^holding each plug's last load.*10s[\s\S]*^connected to mqtts:/m);
  const { say } = await connectDevice(port, {
    protocol: 'mqtts',
    ca: readFileSync(ca),
    username: 'meter',
    password: 'right-secret',
  });
  await say('tele/a/SENSOR', tasmota(10));
  await say('shellies/end/relay/0/power', 'end');
  await receiver.waitFor(/"end" is not a number/);
  const { stderr } = await receiver.kill();
  expect(outcomes(stderr)).toEqual({ accepted: 1, invalid: 1 });
  expect(stderr).not.toContain('secret');
});
