import { expect, test, vi } from 'vitest';
import { tokenFor } from '../../src/job/token.js';
import { flags, run, start, startReceiver, startSender } from '../support/cli.js';
import { tempFile } from '../support/files.js';
import { oracle } from '../support/oracle.js';
import { steady, textOf } from '../support/rows.js';
import { fed } from './served.js';

const TOKEN = 'correct-horse';
const env = { ...process.env, PLUGWATCH_TOKEN: TOKEN };

test('other host names and origins are refused, and a policy is sent', async () => {
  const { get, live, url } = await fed(['--allow-host', 'proxy.example']);
  for (const headers of [
    { host: 'other.example' },
    { origin: 'http://other.example' },
    { origin: 'null' },
    { origin: 'http://127.0.0.1:1' },
  ]) {
    expect([(await get('/api/results', headers)).status, await live(headers)]).toEqual([403, 403]);
  }
  for (const headers of [
    { origin: url },
    { host: 'localhost' },
    { host: 'proxy.example', origin: 'https://proxy.example' },
  ]) {
    expect([(await get('/api/results', headers)).status, (await live(headers)).type]).toEqual([200, 'snapshot']);
  }
  expect((await get('/')).headers['content-security-policy']).toMatch(/^default-src 'none'; script-src 'self';/);
});

test.each(['environment', 'file'])('a token from the %s guards the data, and buys a cookie', async (from) => {
  const { get, live, url } = await (from === 'file' ? fed(['--token-file', tempFile(`${TOKEN}\n`)]) : fed([], { env }));
  const login = (token) =>
    fetch(`${url}/login`, { method: 'POST', body: new URLSearchParams({ token }), redirect: 'manual' });
  const wrong = await login('wrong');
  expect([wrong.status, wrong.headers.get('set-cookie')]).toEqual([401, null]);
  const given = (await login(TOKEN)).headers.get('set-cookie');
  expect(given).toContain('HttpOnly; SameSite=Strict');
  expect(given).not.toContain(TOKEN);
  const [cookie] = given.split(';');
  for (const [headers, status] of [
    [{}, 401],
    [{ authorization: 'Bearer wrong' }, 401],
    [{ cookie: `${cookie}0` }, 401],
    [{ authorization: `Bearer ${TOKEN}` }, 200],
    [{ cookie }, 200],
  ]) {
    for (const path of ['/', '/api/results', '/api/status', '/metrics'])
      expect((await get(path, headers)).status, path).toBe(status);
    expect(await live(headers)).toEqual(status === 200 ? expect.objectContaining({ type: 'snapshot' }) : 401);
  }
  expect((await get('/', { accept: 'text/html' })).headers.location).toBe('login');
  for (const path of ['/healthz', '/login']) expect((await get(path)).status).toBe(200);
});

test('an address off loopback needs a token or --insecure', async () => {
  // An address kept for documents is on no interface, so even a broken guard could not listen on it.
  const host = '192.0.2.1';
  for (const args of [
    ['demo', '--http', `${host}:0`],
    ['send', tempFile(''), '--host', host, '--port', 0],
  ]) {
    expect(await run(args)).toMatchObject({ status: 2, stderr: expect.stringContaining('pass --insecure') });
  }
  vi.stubEnv('PLUGWATCH_TOKEN', '');
  for (const other of ['0.0.0.0', '::', '127.example']) expect(() => tokenFor(other, {})).toThrow('--insecure');
  expect(tokenFor(host, { insecure: true })).toBeUndefined();
  expect(tokenFor(host, { tokenFile: tempFile(TOKEN) })).toBe(TOKEN);
  expect(() => tokenFor(host, { tokenFile: tempFile('') })).toThrow('8 or more');
});

test('a sender with a token serves only a receiver that has it', async () => {
  const lines = steady(0, 3);
  const sender = await startSender(tempFile(textOf(lines)), { env });
  const refused = await startReceiver(sender.url).exited;
  expect(refused.stderr).toContain("lacks the sender's token");
  expect(refused.stdout).not.toContain('median');
  const { stdout } = await start(['receive', ...flags({ from: sender.url, http: 'off', exitOnEnd: true })], { env })
    .exited;
  expect(stdout).toBe(oracle(lines, {}).csv);
});
