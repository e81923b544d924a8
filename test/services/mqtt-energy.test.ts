import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { HOUR, history, MINUTE, START, statsOf } from '../holds/series.js';
import { startReceiver } from '../support/cli.js';
import { tempFolder } from '../support/files.js';
import { connectDevice, startMosquitto } from '../support/mosquitto.js';

/** Runs a receiver with an archive while `publish` speaks as the devices. */
async function archived(flags, publish) {
  const { port, url } = await startMosquitto();
  const archive = join(tempFolder(), 'past');
  const receiver = startReceiver(url, ['--archive', archive, '--report', 'alerts', '--format', 'ndjson', ...flags]);
  await receiver.waitFor(/connected to/);
  const { say } = await connectDevice(port);
  await publish(say);
  await say('shellies/end/relay/0/power', 'end');
  await receiver.waitFor(/"end" is not a number/);
  const { status, stdout } = await receiver.kill();
  expect(status).toBe(0);
  return { archive, alerts: stdout };
}

test("a plug's energy ends at its last will", async () => {
  const { archive } = await archived([], async (say) => {
    await say('tele/boiler/SENSOR', { ENERGY: { Power: 7200 } });
    await sleep(500);
    await say('tele/boiler/LWT', 'Offline');
    await sleep(1500);
    await say('tele/boiler/SENSOR', { ENERGY: { Power: 0 } });
  });
  const rows = await history(archive, {});
  expect(rows.map(({ watts }) => watts)).toEqual([7200, null, 0]);
  const { boiler } = await statsOf(archive);
  expect(boiler.kwh).toBeCloseTo((7.2 * (rows[1].time - rows[0].time)) / HOUR, 5);
});

test('a steady load is held past --max-gap while its device sends its energy, and not once that stops', async () => {
  const { archive, alerts } = await archived(['--mqtt-time', 'device', '--interval', '1m'], async (say) => {
    const notify = (name, second, fields) =>
      say(`${name}/events/rpc`, { method: 'NotifyStatus', params: { ts: START + second, 'switch:0': fields } });
    await notify('pump', 0, { apower: 400 });
    await notify('gone', 0, { apower: 100 });
    for (let second = 0; second <= 7 * HOUR; second += 10 * MINUTE) {
      await notify('pump', second, { aenergy: { total: second / 9 } });
      await notify('router', second, { apower: 9 + ((second / 600) % 3) });
    }
  });
  const { pump, gone } = await statsOf(archive);
  expect([pump.kwh, pump.count, gone.kwh]).toEqual([2.8, 1, 0.4]);
  const opened = alerts.trim().split('\n').map(JSON.parse);
  expect(opened.map(({ plug, kind }) => [plug, kind])).toEqual([['gone', 'silent']]);
});
