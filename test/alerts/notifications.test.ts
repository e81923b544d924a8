import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { AlertIndex } from '../../src/alerts/alert-index.js';
import { Webhook } from '../../src/alerts/webhook.js';
import { createJob } from '../../src/job/index.js';
import { readableName } from '../../src/readings/readable-name.js';
import { until } from '../server/served.js';
import { webhookServer } from '../support/webhook.js';

const MINUTE = 60_000;
const NOW = Date.now();

const opened = (plug, more = {}) => ({
  ...{ id: `id-${Buffer.from(plug).toString('hex', 0, 20)}`, state: 'opened', time: NOW, since: NOW - 20 * MINUTE },
  ...{ kind: 'silent', house: 'home', household: 'main', plug, message: 'no reading for 20 min' },
  ...more,
});
const closed = (plug, more = {}) => opened(plug, { state: 'closed', message: 'back', ...more });

/** A webhook as a job drives it. `restart` makes a new one from what this one saves. */
function driven(url, format, { hasCheckpoint = true, saved, index = new AlertIndex() } = {}) {
  const notices = [];
  const webhook = new Webhook(new URL(url), format, (message) => notices.push(message));
  const commitSoon = vi.fn();
  webhook.attach({ hasCheckpoint, context: { addCheckpointed() {}, controls: { commitSoon } } }, () => index.open);
  if (saved) webhook.restore(saved);
  onTestFinished(() => webhook.close(false));
  const batch = (events, time = events.at(-1).time) => {
    for (const event of events) index.take(event);
    webhook.send(events, time);
  };
  const restart = async () => {
    await webhook.close(true);
    return driven(url, format, { saved: structuredClone(webhook.save()), index });
  };
  return { webhook, notices, batch, restart, commitSoon };
}

async function sent(format, events) {
  const server = await webhookServer();
  const { webhook, batch } = driven(server.url, format);
  batch(events);
  await webhook.close(true);
  return server.calls;
}

test.each([
  ['sensor.fridge_power', 'Fridge'],
  ['sensor.desk_lamp_current_consumption', 'Desk lamp'],
  ['sensor.power', 'Power'],
  ['power_strip/2', 'Power strip/2'],
  ['iMac', 'iMac'],
  ['öfchen', 'Öfchen'],
  ['7', 'Plug 7'],
  ['_', '_'],
])('%s reads as %s', (name, readable) => expect(readableName(name)).toBe(readable));

test('ntfy gets a sentence, a quiet closing, and no closing of a finished run', async () => {
  const run = { kind: 'rule', rule: 'wash done', isMomentary: true, message: 'finished its run' };
  const old = { house: '3', household: '0', time: Date.UTC(2013, 8, 1), kind: 'high', message: 'drawing 2 kW' };
  const calls = await sent('ntfy', [
    ...[opened('sensor.fridge_power'), closed('sensor.fridge_power', { time: NOW - 180 * MINUTE })],
    ...[opened('washer', run), closed('washer', run), opened('7', old)],
  ]);
  expect(calls.map(({ headers, body }) => [headers.title, headers.priority, body])).toEqual([
    ['Fridge', undefined, 'Fridge has gone silent: no reading for 20 min.'],
    ['Fridge', 'low', 'The alert for Fridge is over: back. That was 3 h ago.'],
    ['Washer', undefined, 'Washer, wash done: finished its run.'],
    [
      'Plug 7 (house 3, household 0)',
      undefined,
      'Plug 7 (house 3, household 0) draws far more than usual: drawing 2 kW. That was on 2013-09-01.',
    ],
  ]);
});

test.each([
  ['Kühlschrank 冷蔵庫', 'Kühlschrank 冷蔵庫'],
  ['=?utf-8?q?A?=', '=?utf-8?q?A?='],
  ['A\r\nX-Email: b', 'A X-Email: b'],
  ['😀'.repeat(200), `${'😀'.repeat(80)}…`],
])("the name %j stays text in ntfy's title", async (name, shown) => {
  const [{ headers }] = await sent('ntfy', [opened(name)]);
  const [, encoded] = /^=\?UTF-8\?B\?(.*)\?=$/.exec(headers.title) ?? [];
  expect(encoded ? Buffer.from(encoded, 'base64').toString() : headers.title).toBe(shown);
  expect(encoded !== undefined).toBe(shown !== 'A X-Email: b');
  expect(headers['x-email']).toBeUndefined();
});

test('a text stays under the size at which ntfy makes an attachment of it', async () => {
  const plugs = Array.from({ length: 30 }, (_, i) => `${i}${'😀'.repeat(100)}`);
  const events = plugs.map((plug) => opened(plug, { outage: 'a', household: plug }));
  const [{ body }] = await sent('ntfy', events);
  expect(Buffer.byteLength(body)).toBeLessThan(4096);
  expect(body).toMatch(/^30 plugs at home[^\ufffd]*…$/);
});

test('Slack gets plain text that mentions no one, at most once a second', async () => {
  const calls = await sent('slack', [opened('<!channel> & @here *a*'), opened('kettle')]);
  expect(calls[0]).toMatchObject({
    text: '&lt;!channel&gt; &amp; @\u200bhere *a* has gone silent: no reading for 20 min.',
    mrkdwn: false,
  });
  expect(calls[1].at - calls[0].at).toBeGreaterThan(990);
});

test('waits as long as Retry-After says, logs in, and asks for a commit once it has delivered', async () => {
  const server = await webhookServer([429, 200], { 'retry-after': '1' });
  const { webhook, batch, commitSoon } = driven(server.url.replace('//', '//:tk_token@'), 'ntfy');
  batch([opened('fridge')]);
  await webhook.close(true);
  expect(server.calls[1].at - server.calls[0].at).toBeGreaterThan(990);
  expect(server.calls[1].headers.authorization).toBe(`Basic ${btoa(':tk_token')}`);
  expect(commitSoon).toHaveBeenCalledOnce();
});

test('a flood reaches a person as 20 messages and a summary, and a program whole', async () => {
  const flood = Array.from({ length: 150 }, (_, i) => [opened(`p${i}`), closed(`p${i}`)]).flat();
  const server = await webhookServer();
  const { webhook, batch, notices } = driven(server.url, 'ntfy');
  batch(flood.slice(0, 100));
  await until(() => webhook.waiting).toBe(0);
  batch(flood.slice(100));
  await new Promise((resolve) => setTimeout(resolve, 100));
  expect([server.calls.length, webhook.waiting]).toEqual([20, 200]);
  await webhook.close(true);
  expect(server.calls).toHaveLength(21);
  expect(server.calls[20].body).toMatch(/^Too many .*: 100 opened and 100 closed. The latest:\nP149 has gone silent/);
  expect([webhook.counts.delivered, notices]).toEqual([300, [expect.stringMatching(/summed up every 7 min/)]]);
  expect(await sent('json', flood.slice(0, 40))).toHaveLength(40);
});

describe('an outage', () => {
  const at = (minutes) => ({ outage: 'a', time: NOW + minutes * MINUTE });
  const PLUGS = ['fridge', 'router', 'tv'];

  async function wholeOutage(format) {
    const server = await webhookServer();
    let job = driven(server.url, format);
    job.batch(PLUGS.map((plug) => opened(plug, at(0))));
    job = await job.restart();
    job.batch([opened('lamp', at(2))]);
    for (const [i, plug] of [...PLUGS, 'lamp'].entries()) {
      job.batch([closed(plug, at(60 + 5 * i))]);
      job = await job.restart();
    }
    expect(job.webhook.save().outages.size).toBe(0);
    return server.calls;
  }

  test.each(['ntfy', 'slack'])('is two sentences for %s, across restarts', async (format) => {
    expect((await wholeOutage(format)).map(({ text, body }) => text ?? body)).toEqual([
      '3 plugs at home fell silent together, with no reading for 20 min: Fridge, Router and TV.',
      'The outage at home is over after 80 min, for 4 plugs: Fridge, Router, TV and Lamp.',
    ]);
  });

  test('that spans houses names the house of each plug', async () => {
    const events = [opened('fridge', { ...at(0), house: 'Kitchen' }), opened('lamp', { ...at(0), house: 'Study' })];
    expect(await sent('ntfy', events)).toMatchObject([
      { body: '2 plugs fell silent together, with no reading for 20 min: Fridge (Kitchen) and Lamp (Study).' },
    ]);
  });

  test('that a job finds is one notification, and one for its end', async () => {
    const server = await webhookServer();
    const readings = Array.from({ length: 240 }, (_, minute) =>
      ['router', 'fridge', 'tv', 'lamp']
        .filter((_, i) => i === 0 || minute < 60 + i || minute > 150 + 4 * i)
        .map((plug) => ({ time: 1_772_366_400 + 60 * minute, plug, watts: 50 + (minute % 7) })),
    ).flat();
    const job = await createJob({ from: [readings], interval: '1m', webhook: server.url, webhookFormat: 'ntfy' });
    const events = [];
    await job.onAlerts((rows) => events.push(...rows)).run();
    expect(events).toHaveLength(6);
    expect(server.calls.map(({ body }) => body)).toEqual([
      expect.stringMatching(/^3 plugs at home fell silent together, .*: Fridge, Lamp and TV\./),
      expect.stringMatching(/^The outage at home is over .*: Fridge, TV and Lamp\./),
    ]);
  });

  test('is two JSON posts that hold all of its events', async () => {
    const calls = await wholeOutage('json');
    expect(calls).toMatchObject(['opened', 'closed'].map((state) => ({ state, plug: 'fridge', outage: 'a' })));
    expect(calls.map(({ events }) => events.map(({ plug, state }) => `${plug} ${state}`).join())).toEqual([
      'fridge opened,router opened,tv opened',
      'fridge closed,router closed,tv closed,lamp closed,lamp opened',
    ]);
  });

  test('ends without a plug that stays away for half an hour after the others', async () => {
    const server = await webhookServer();
    const { webhook, batch } = driven(server.url, 'json');
    const waitingAfter = async (events, time) => {
      await until(() => webhook.waiting).toBe(0);
      batch(events, time);
      return webhook.waiting;
    };
    expect(await waitingAfter(PLUGS.map((plug) => opened(plug, at(0))))).toBe(3);
    expect(await waitingAfter([closed('tv', at(10))])).toBe(0);
    expect(await waitingAfter([], at(300).time)).toBe(0);
    expect(await waitingAfter([closed('router', at(310))])).toBe(0);
    expect(await waitingAfter([], at(339).time)).toBe(0);
    expect(await waitingAfter([], at(340).time)).toBe(2);
    expect(await waitingAfter([closed('fridge', at(900))])).toBe(1);
  });

  test('keeps back no closing when a run ends with no checkpoint', async () => {
    const server = await webhookServer();
    const { webhook, batch } = driven(server.url, 'json', { hasCheckpoint: false });
    batch([...PLUGS.map((plug) => opened(plug, at(0))), closed('tv', at(10))]);
    await webhook.close(true);
    expect(server.calls.map(({ state, plug }) => [state, plug])).toEqual([
      ['opened', 'fridge'],
      ['closed', 'tv'],
    ]);
  });
});

test("sends what a checkpoint's first format holds", async () => {
  const server = await webhookServer();
  await driven(server.url, 'json', { saved: [opened('fridge'), closed('fridge')] }).webhook.close(true);
  expect(server.calls.map(({ state }) => state)).toEqual(['opened', 'closed']);
});
