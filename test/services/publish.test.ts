import { execFileSync } from 'node:child_process';
import { connect } from 'node:net';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createJob } from '../../dist/job.js';
import { until } from '../server/served.js';
import { run, start } from '../support/cli.js';
import { tempFile, tempFolder } from '../support/files.js';
import { connectDevice, startMosquitto } from '../support/mosquitto.js';
import { T0 } from '../support/rows.js';
import { serve } from '../support/sockets.js';

const RULES = [{ name: 'hot', above: '1kW', for: '0s' }];
const reading = (second, plug, watts) => ({ time: T0 + second, plug, watts });

/** Hears all that a broker has, as Home Assistant would. */
async function watch(port) {
  const { client, say } = await connectDevice(port);
  const [log, latest] = [[], new Map()];
  client.on('message', (topic, bytes) => {
    const text = bytes.toString();
    const payload = text.startsWith('{') ? JSON.parse(text) : text;
    log.push({ topic, payload, at: performance.now() });
    if (text === '') latest.delete(topic);
    else latest.set(topic, payload);
  });
  await client.subscribeAsync('#');
  const under = (start) => [...latest].filter(([topic]) => topic.startsWith(start)).map(([, payload]) => payload);
  const entity = (device, name) =>
    under('homeassistant/').find((one) => one.device?.name === device && one.name === name);
  const stateOf = (device, name) => latest.get(entity(device, name)?.state_topic);
  return { log, latest, say, under, entity, stateOf };
}

async function publish(port, from, settings = {}) {
  const notices = [];
  const notice = (message) => notices.push(message);
  await (await createJob({ from: [from], publish: `mqtt://127.0.0.1:${port}/pw`, notice, ...settings })).run();
  return notices.join('\n');
}

test('a live job is discovered, through restarts of Home Assistant, the broker and itself', async () => {
  const broker = await startMosquitto();
  const config = { from: broker.url, publish: `mqtt://127.0.0.1:${broker.port}/pw`, mqtt_path: 'watts', rules: RULES };
  const args = ['receive', '--config', tempFile(JSON.stringify(config)), '--http', 'off', '--interval', '200ms'];
  args.push('--resample', '200ms', '--checkpoint', join(tempFolder(), 'state'));
  let home = await watch(broker.port);
  const first = start(args);
  await first.waitFor(/connected to \S+#/);
  await home.say('tele/Küche & co/SENSOR', { ENERGY: { Power: 3600 } });
  await until(() => home.stateOf('Küche & co', 'Problem')).toMatchObject({ problem: true, watts: 3600 });
  expect(home.entity('Küche & co', 'Energy')).toMatchObject({
    device_class: 'energy',
    state_class: 'total_increasing',
    unit_of_measurement: 'kWh',
    availability_topic: 'pw/status',
  });
  expect(home.latest.get('pw/status')).toBe('online');
  expect(home.stateOf('plugwatch (pw)', 'Alert')).toMatchObject({ event_type: 'opened', rule: 'hot' });
  await until(() => home.stateOf('plugwatch (pw)', 'Outliers in home (median, 1h)')?.plugs).toBe(1);
  const announced = home.under('homeassistant/');
  expect(announced).toHaveLength(5);

  home.latest.clear();
  await home.say('homeassistant/status', 'online');
  await until(() => home.under('homeassistant/')).toEqual(expect.arrayContaining(announced));
  await home.say('pw/status', 'offline', true);
  await until(() => home.log.findLast(({ topic }) => topic === 'pw/status')?.payload).toBe('online');

  await broker.kill('SIGKILL');
  await startMosquitto(broker.port);
  home = await watch(broker.port);
  await until(() => home.under('homeassistant/')).toEqual(expect.arrayContaining(announced));
  await first.waitFor(/(connected to \S+#[\s\S]*){2}/);
  await home.say('tele/Küche & co/SENSOR', { ENERGY: { Power: 5 } });
  await until(() => home.stateOf('Küche & co', 'Problem')?.problem).toBe(false);
  await first.kill('SIGKILL');
  await until(() => home.latest.get('pw/status')).toBe('offline');

  const before = home.stateOf('Küche & co', 'Energy').kwh;
  expect(before).toBeGreaterThan(0);
  home.log.length = 0;
  const second = start(args);
  await until(() => home.log.find(({ topic }) => topic.startsWith('pw/plugs/'))?.payload.kwh).toBeGreaterThanOrEqual(
    before,
  );
  const { status, stderr } = await second.kill('SIGTERM');
  expect([status, stderr.match(/^\d+ rows.*/m)[0]]).toEqual([0, '2 rows: 2 accepted']);
  await until(() => home.latest.get('pw/status')).toBe('offline');
  expect(home.under('pw/plugs/')).toHaveLength(1);
});

test('caps plugs and messages, and says so, with a broker that speaks only MQTT 3.1.1', async () => {
  const { port } = await startMosquitto();
  const old = await serve((socket) =>
    socket.once('data', (packet) => {
      if (packet[packet.indexOf('MQTT') + 4] !== 4) return socket.end(Buffer.of(0x20, 2, 0, 1));
      const broker = connect(port, '127.0.0.1').on('error', () => {});
      broker.write(packet);
      socket.pipe(broker).pipe(socket);
    }),
  );
  const home = await watch(port);
  const plugs = Array.from({ length: 60 }, (_, i) => reading(0, `p${i}`, 2000));
  const notices = await publish(old.port, plugs, { publishLimit: 15, rules: RULES });
  await until(() => home.latest.get('pw/status')).toBe('offline');
  expect(notices.match(/only 15 plugs are published/g)).toHaveLength(1);
  expect(home.under('pw/plugs/')).toHaveLength(15);
  expect(home.log.filter(({ topic }) => topic === 'pw/alerts')).toHaveLength(60);
  expect(home.log.at(-1).at - home.log[0].at).toBeGreaterThan(0.8 * 10 * home.log.length);
});

test("removes a plug that has left, and after a resume, an earlier run's", async () => {
  const { port } = await startMosquitto();
  const home = await watch(port);
  const names = () => home.under('pw/plugs/').map(({ plug }) => plug);
  await home.say('pw/plugs/other', { mine: true }, true);
  await publish(port, [reading(0, 'old', 5)]);
  async function* readings() {
    yield reading(0, 'leaves', 5);
    for (let second = 0; second < 200; second += 10) yield reading(second, 'stays', 5);
    await until(names).toContain('leaves');
    for (let day = 1; day < 38; day++) yield reading(day * 86_400, 'stays', 5);
  }
  const settings = { checkpoint: join(tempFolder(), 'state'), interval: '1m', window: '1m' };
  await publish(port, readings(), settings);
  await until(names).toEqual([undefined, 'old', 'stays']);
  await publish(port, [reading(39 * 86_400, 'stays', 5)], settings);
  await until(names).toEqual([undefined, 'stays']);
  expect(new Set(home.under('homeassistant/').map(({ device }) => device.name))).toEqual(
    new Set(['Stays', 'plugwatch (pw)']),
  );
});

test('a broker that never answers or dies holds nothing back, and the checkpoint keeps the alerts', async () => {
  const mute = await serve(() => {});
  const settings = { checkpoint: join(tempFolder(), 'state'), rules: RULES, publishDiscovery: 'off' };
  const busy = await startMosquitto();
  const flood = Array.from({ length: 10_002 }, (_, i) => reading(0, `p${i}`, 2000));
  const warnings = [];
  const notice = (message) => warnings.push(message) && /100 messages a second/.test(message) && busy.kill('SIGKILL');
  const [notices] = await Promise.all([
    publish(mute.port, [reading(0, 'heater', 2000), reading(1, 'heater', 5)], settings),
    publish(busy.port, flood, { rules: RULES, notice }),
  ]);
  expect(notices).toMatch(/checkpoint keeps the 2 alert events among them\n2 rows: 2 accepted/);
  expect(warnings.join()).toMatch(
    /10000 alert events are waiting.*at its cap of 100 messages a second.*were not taken/,
  );
  const { port } = await startMosquitto();
  const home = await watch(port);
  await publish(port, [reading(9, 'heater', 5)], settings);
  await until(() => home.latest.get('pw/status')).toBe('offline');
  expect(home.log.flatMap(({ payload }) => payload.state ?? [])).toEqual(['opened', 'closed']);
  expect(home.under('homeassistant/')).toEqual([]);
});

test('logs in over TLS, and names a wrong password or a topic that the ACL refuses', async () => {
  const folder = tempFolder();
  const [key, ca, passwords] = ['key.pem', 'ca.pem', 'passwords'].map((name) => join(folder, name));
  const request =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=b -addext subjectAltName=IP:127.0.0.1';
  execFileSync('openssl', [...request.split(' '), '-keyout', key, '-out', ca], { stdio: 'pipe' });
  execFileSync('mosquitto_passwd', ['-c', '-b', passwords, 'job', 'right']);
  const acl = tempFile('user job\ntopic readwrite pw/#\n');
  const { port } = await startMosquitto(undefined, [
    `certfile ${ca}`,
    `keyfile ${key}`,
    `password_file ${passwords}`,
    `acl_file ${acl}`,
  ]);
  const args = [
    'analyze',
    tempFile('time,plug,watts\n1772366400,a,5\n'),
    '--publish',
    `mqtts://127.0.0.1:${port}/pw`,
    '--mqtt-ca',
    ca,
  ];
  const [wrong, right] = await Promise.all(
    ['wrong', 'right'].map((password) =>
      run(args, { env: { ...process.env, PLUGWATCH_MQTT_USERNAME: 'job', PLUGWATCH_MQTT_PASSWORD: password } }),
    ),
  );
  expect(wrong).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/refused the login; check.*\n$/),
  });
  expect(right).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/refused a message to "homeassistant\/.*ACL/),
  });
});
