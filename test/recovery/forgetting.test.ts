// Plugs that come and go.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { createJob } from '../../dist/job.js';
import { LevelStore } from '../../src/checkpoint/level-store.js';
import { archiveRows } from '../history/archive-rows.js';
import { run } from '../support/cli.js';
import { tempFile, tempFolder } from '../support/files.js';
import { oracle } from '../support/oracle.js';
import { load, T0, textOf } from '../support/rows.js';

/** Twenty plugs at a time, in two houses of their own, each for a minute. Plug 0 of house 0 stays. */
function comingAndGoing(minutes) {
  const lines = [];
  for (let second = 0; second < 60 * minutes; second += 20) {
    const minute = Math.floor(second / 60);
    lines.push(load(second, 100));
    for (let i = 0; i < 20; i++)
      lines.push(load(second, 1 + ((minute * 31 + i * 7) % 90), 20 * minute + i, 1 + 2 * minute + (i % 2)));
  }
  return lines;
}

const JOB = { model: 'all', window: '2m', interval: '1m' };

async function runOn(lines, folder, stopEvery = Infinity) {
  const at = (name) => join(folder, name);
  const source = (stop) => ({
    name: 'lines',
    resumable: true,
    async run(output) {
      for (let from = output.position ?? 0, chunks = 0; from < lines.length && !output.signal.aborted; from += 500) {
        const rows = lines.slice(from, from + 500).map((line) => line.split(',').map(Number));
        await output.push(
          rows.map(([, time, watts, , plug, household, house]) => ({ time, watts, plug, household, house })),
          from + 500,
        );
        if (++chunks === stopEvery) stop.abort();
        await nextTurn();
      }
    },
  });
  const outputs = { out: at('out'), alertsOut: at('alerts'), forecastOut: at('forecast'), archive: at('past') };
  const rules = [{ name: 'Busy', above: 80, for: '20s' }];
  for (let stop = undefined; stop?.signal.aborted ?? true; ) {
    stop = new AbortController();
    await (
      await createJob({ ...JOB, ...outputs, rules, slice: '1m', checkpoint: at('state'), from: [source(stop)] })
    ).run(stop.signal);
  }
  const [out, alerts, forecast] = ['out', 'alerts', 'forecast'].map((name) => readFileSync(at(name), 'utf8'));
  return { out, alerts, forecast, readings: (await archiveRows(at('past'))).readings };
}

test('of 8,000 plugs, the checkpoint keeps few, and no new one inherits from one that has left', async () => {
  const [lines, folder] = [comingAndGoing(400), tempFolder()];
  const whole = await runOn(lines, folder);
  expect(whole.out).toBe(oracle(lines, JOB).csv);

  const store = await LevelStore.open(join(folder, 'state'));
  const { plugs, houses, names } = store.load().get('part/plugs');
  await store.close();
  expect(Math.max(plugs.length, names.size, 10 * houses.length)).toBeLessThan(1000);

  const loads = new Map(
    lines.map((line) => line.split(',')).map(([, , watts, , plug, , house]) => [`${house}/${plug}`, Number(watts)]),
  );
  const rowsOf = (text) =>
    text
      .trim()
      .split('\n')
      .slice(1)
      .map((line) => line.split(','));
  const wrongForecasts = rowsOf(whole.forecast).filter(
    ([, , , house, , plug, watts]) => plug && loads.get(`${house}/${plug}`) !== Number(watts),
  );
  expect(wrongForecasts).toEqual([]);
  const archived = whole.readings.map((row) => JSON.parse(row));
  expect(archived.map(([time, house, , plug, watts]) => load(time / 1000 - T0, watts, plug, house))).toEqual(lines);
  const count = (state) => whole.alerts.split('\n').filter((line) => line.includes(`,${state},`)).length;
  const busy = [...loads.values()].filter((watts) => watts > 80).length;
  expect(count('opened')).toBe(busy);
  expect(count('closed')).toBeGreaterThan(0.85 * busy);

  expect(await runOn(lines, tempFolder(), 11)).toEqual(whole);
});

test('a plug that is forgotten leaves its forecast history to nobody, and one that stays keeps its own', async () => {
  const today = comingAndGoing(120);
  const tomorrow = [0, 20, 40, 60, 80, 100].flatMap((second) => {
    const newcomers = Array.from({ length: 900 }, (_, i) => load(86_400 + 3600 + second, 500, 100_000 + i, 9999));
    return [load(86_400 + 3600 + second, 300), ...newcomers];
  });
  const { forecast } = await runOn([...today, ...tomorrow], tempFolder(), 9);
  const rows = forecast
    .split('\n')
    .map((line) => line.split(','))
    .filter(([time, , , , , plug]) => time > T0 + 86_400 && plug);
  expect(new Set(rows.map(([, , , house, , , watts]) => `${house} ${watts}`))).toEqual(
    new Set(['0 200.000', '9999 500.000']),
  );
});

test('a flood of new names is refused early, unless --max-plugs expects it', async () => {
  const file = tempFile(textOf(Array.from({ length: 140_000 }, (_, plug) => load(0, 5, plug))));
  const [flood, expected, few] = await Promise.all([
    run(['analyze', file]),
    run(['analyze', file, '--max-plugs', 140_000]),
    run(['inspect', file, '--max-plugs', 100]),
  ]);
  expect(flood).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/^plugwatch: .*131072 plugs in a row.*--max-plugs \d+\n$/),
  });
  expect(expected).toMatchObject({ status: 0, stdout: expect.stringContaining(',median,0,140000,') });
  expect(few).toMatchObject({ status: 2, stderr: expect.stringMatching(/more than 100 plugs.*raise --max-plugs/) });
});
