import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fed, row, until } from '../server/served.js';
import { run } from '../support/cli.js';
import { tempFile, tempFolder } from '../support/files.js';
import { T0 } from '../support/rows.js';
import { webhookServer } from '../support/webhook.js';

const config = () => tempFile(JSON.stringify({ rules: [{ name: '=big, "hot"', above: 2000, for: '5s' }] }));
const rows = (from, to, watts) =>
  Array.from({ length: to - from }, (_, i) => row(from + i, 3, watts + i, 7) + row(from + i, 3, 5 + i, 8)).join('');
const [HOT, COOL] = [rows(0, 10, 2500), rows(10, 200, 10)];

test('writes each event once, and retries the webhook in order under one id', async () => {
  const hook = await webhookServer([503, 429, 200]);
  const args = ['analyze', tempFile(HOT + COOL), '--config', config(), '--report', 'alerts', '--webhook', hook.url];
  const { status, stdout, stderr } = await run(args);
  expect(status, stderr).toBe(0);
  const [{ id }] = hook.calls;
  expect(hook.calls.map((call) => [call.status, call.key])).toEqual([
    ...[503, 429, 200].map((answer) => [answer, `${id}-opened`]),
    [200, `${id}-closed`],
  ]);
  expect(stderr).not.toContain('secret-path');
  const [header, ...lines] = stdout.trimEnd().split('\n');
  expect(header).toBe('time,id,state,kind,rule,house,household,plug,since,message');
  expect(lines).toEqual(
    ['opened', 'closed'].map((state) => expect.stringContaining(`,${id},${state},rule,"'=big, ""hot""",3,0,7,${T0},`)),
  );
});

test('an open alert and its undelivered event outlive kill -9, and show in the API and metrics', async () => {
  const hook = await webhookServer([500]);
  const args = ['--config', config(), '--webhook', hook.url, '--checkpoint', join(tempFolder(), 'state')];
  const first = await fed(args);
  first.feed.write(HOT);
  await until(async () => (await first.json('/api/status')).checkpoint.batch_time).toBeGreaterThanOrEqual(T0 + 9);
  await first.kill('SIGKILL');

  hook.statuses[0] = 204;
  const second = await fed(args);
  const alert = { kind: 'rule', house: 3, plug: 7, since: T0 };
  expect(await second.json('/api/alerts')).toMatchObject({
    enabled: true,
    open: [{ ...alert, closed: null }],
    closed: [],
  });
  expect(await second.metric('alerts_open{kind="rule"}')).toBe(1);
  expect((await second.json('/api/alerts?house=4')).open).toEqual([]);
  second.feed.write(COOL);
  await until(() => hook.calls.filter(({ status }) => status === 204).map(({ state }) => state)).toEqual([
    'opened',
    'closed',
  ]);
  expect(await second.json('/api/alerts')).toMatchObject({ open: [], closed: [alert] });
  expect([await second.metric('alerts_open{kind="rule"}'), await second.metric('alerts_total{kind="rule"}')]).toEqual([
    0, 1,
  ]);
});

test.each([
  [['--webhook', 'nowhere'], /not a URL/],
  [['--webhook', 'env'], /PLUGWATCH_WEBHOOK is not a URL/],
  [['--webhook-format', 'sms'], /one of json, ntfy, slack/],
  [['--report', 'alerts', '--alerts-out', 'x.csv'], /first report/],
  [['--report', 'gossip'], /--report must be/],
])('%s is refused', async (flags, message) => {
  expect(await run(['analyze', 'data/sample.csv', ...flags])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(message),
  });
});
