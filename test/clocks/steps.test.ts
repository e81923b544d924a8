import { describe, expect, test } from 'vitest';
import { outcomes } from '../support/cli.js';
import { DAY, HOUR, MINUTE, YEAR } from '../support/machine.js';
import { textOf } from '../support/rows.js';
import { serve } from '../support/sockets.js';
import { newHome, until } from './home.js';

async function reports({ broker }, job, watts) {
  broker.say('fridge', watts);
  await until(() => job.results().at(-1)?.threshold).toBe(watts);
}

describe.each([['event'], ['arrival']])("this machine's clock, with --clock %s", (clock) => {
  const flags = ['--clock', clock, '--retention', '1d', '--alerts-out', 'alerts', '--forecast-out', 'forecast'];

  test('steps back: results go on, everything says so, and a step that lasts is followed', async () => {
    const home = await newHome();
    const job = await home.startMqtt(flags);
    await reports(home, job, 10);
    await home.machine.setError(-HOUR);
    await job.waitFor(/WARNING: this machine's clock has stepped 60 min back/);
    await reports(home, job, 20);
    expect(job.lead()).toBe(0);
    expect(await job.json('api/status')).toMatchObject({
      warnings: [{ kind: 'clock-stepped' }],
      clock: { steps: 1, offset_seconds: -3600 },
    });
    expect(await job.json('readyz')).toEqual({ status: 'ready', warnings: ['clock-stepped'] });
    const metrics = await job.text('metrics');
    expect(metrics).toContain('plugwatch_clock_warning{kind="clock-stepped"} 1');
    expect(metrics).toContain('plugwatch_clock_steps_total 1');
    expect(metrics).toContain('plugwatch_clock_offset_seconds -3600');

    await home.machine.pass(MINUTE);
    await job.waitFor(/the job's time is set back/);
    await reports(home, job, 30);
    expect(job.lead()).toBe(-60);
    expect((await job.json('api/houses/home')).households[0].plugs[0].last_load).toBe(30);
    await job.kill();
    const again = await home.startMqtt(flags);
    await reports(home, again, 40);
    expect(again.lead()).toBe(-60);
    expect(outcomes((await again.kill()).stderr)).toEqual({ accepted: 4 });
  });

  test('is a year ahead for 8 s: nothing is stamped so, deleted or late, also after a restart', async () => {
    const home = await newHome();
    const job = await home.startMqtt(flags);
    await reports(home, job, 10);
    await home.machine.setError(YEAR);
    await job.waitFor(/stepped 365 days ahead/);
    await home.machine.pass(8000);
    await reports(home, job, 20);
    await home.machine.setError(0);
    await job.waitFor(/agrees with the job's time again/);
    expect((await job.json('api/status')).warnings).toEqual([]);
    await job.kill();
    const again = await home.startMqtt(flags);
    await reports(home, again, 30);
    expect(outcomes((await again.kill()).stderr)).toEqual({ accepted: 3 });
    const readings = await home.readings();
    expect([...new Set(readings.map((row) => row[4]))]).toEqual([10, 20, 30]);
    expect(readings.at(-1)[0]).toBeLessThan(home.machine.now());
  });

  test.each(['while it runs', 'while it is down'])('is a year ahead at a start, and corrected %s', async (when) => {
    const home = await newHome();
    let job = await home.startMqtt(flags);
    await reports(home, job, 10);
    await job.kill();
    await home.machine.setError(YEAR);
    job = await home.startMqtt(flags);
    await reports(home, job, 20);
    if (when === 'while it is down') await job.kill();
    await home.machine.setError(0);
    if (when === 'while it is down') job = await home.startMqtt(flags);
    await job.waitFor(/stepped 365 days back/);
    await home.machine.pass(15_000);
    await job.waitFor(/the job's time is set back/);
    await reports(home, job, 30);
    expect(job.lead()).toBe(0);
    expect(outcomes((await job.kill()).stderr)).toEqual({ accepted: 3 });
    expect(new Set((await home.readings()).map((row) => row[4]))).toEqual(new Set([10, 20, 30]));
    const heldFor = (await home.holds()).reduce((sum, [start, , , , end]) => sum + end - start, 0);
    expect(heldFor).toBeGreaterThan(0);
    expect(heldFor).toBeLessThan(10 * 60_000);
  });
});

describe("a gateway's clock", () => {
  const rowsAt = (time, plugs = 40) => Array.from({ length: plugs }, (_, i) => ({ time, plug: `p${i}`, watts: 1 + i }));

  test.each(['first', 'later'])(
    'that is hours ahead in a %s request is future, with any number of plugs',
    async (when) => {
      const { machine, start } = await newHome();
      const job = await start(['--ingest']);
      if (when === 'later') expect(await job.post(rowsAt(machine.now()))).toMatchObject({ queued: 40 });
      expect(await job.post(rowsAt(machine.now() + 3 * HOUR, 500))).toMatchObject({ queued: 0, future: 500 });
      await job.waitFor(/WARNING: rows from POST \/api\/readings are 3 h ahead.*--max-lead/);
      expect(await job.post(rowsAt(machine.now()))).toMatchObject({ queued: 40, late: 0 });
      expect((await job.json('api/status')).warnings).toMatchObject([{ kind: 'source-ahead' }]);
    },
  );

  test('so is a backlog that runs up from the present', async () => {
    const { machine, start } = await newHome();
    const job = await start(['--ingest']);
    const backlog = Array.from({ length: 360 }, (_, i) => rowsAt(machine.now() - 10 * MINUTE + 30_000 * i + 10_000, 1));
    expect(await job.post(backlog.flat())).toMatchObject({ queued: 22, future: 338 });
  });

  test('so it is on tcp://', async () => {
    const { machine, start } = await newHome();
    const lines = (lead) =>
      Array.from({ length: 40 }, (_, i) => `1,${Math.floor((machine.now() + lead) / 1000)},5,1,${i},0,0`);
    const { url } = await serve((socket) => socket.write(textOf([...lines(-5000), ...lines(3 * HOUR), ...lines(0)])));
    const job = await start(['--from', url]);
    await job.waitFor(/rows from tcp:.* are 3 h ahead/);
    await until(async () => (await job.json('api/status')).rows).toMatchObject({ accepted: 40, future: 40, late: 0 });
  });

  test("is believed while this machine's is unset", async () => {
    const { machine, start } = await newHome();
    await machine.setError(DAY - machine.now());
    expect(await (await start(['--ingest'])).post(rowsAt(machine.now()))).toMatchObject({ queued: 40 });
  });

  async function takenAhead() {
    const home = await newHome();
    const job = await home.start(['--ingest', '--max-lead', 'off']);
    for (const lead of [-5000, 3 * HOUR, 3 * HOUR + 1000]) {
      expect(await job.post(rowsAt(home.machine.now() + lead))).toMatchObject({ queued: 40 });
    }
    return { ...home, job };
  }

  test('that an earlier run believed is undone by the first current rows', async () => {
    const { job, machine, start, readings } = await takenAhead();
    await job.kill('SIGKILL');
    const again = await start(['--ingest']);
    expect(await again.post(rowsAt(machine.now()))).toMatchObject({ queued: 40, late: 0 });
    expect(await again.post(rowsAt(machine.now() + 3 * HOUR))).toMatchObject({ future: 40 });
    await again.kill('SIGKILL');
    const last = await start(['--ingest']);
    expect(await last.post(rowsAt(machine.now() + 1000))).toMatchObject({ queued: 40 });
    await last.kill();
    expect(await readings()).toHaveLength(160);
  });

  test('that this run believed is undone once current rows have come for a minute', async () => {
    const { job, machine } = await takenAhead();
    expect(await job.post(rowsAt(machine.now()))).toMatchObject({ late: 40 });
    expect((await job.json('api/status')).warnings).toMatchObject([{ kind: 'job-ahead' }]);
    await machine.pass(MINUTE);
    expect(await job.post(rowsAt(machine.now()))).toMatchObject({ queued: 40 });
  });
});
