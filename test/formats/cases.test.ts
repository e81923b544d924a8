// Small inputs in the shapes that users have reported. They lie beside the real data, and are skipped without it.
import { existsSync, readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, expect, test } from 'vitest';
import { openFiles } from '../../src/recordings/input/open-files.js';
import { ROOT } from '../support/cli.js';
import { readInput } from './reading.js';

const FOLDER = resolve(ROOT, process.env.PLUGWATCH_REAL_DATA ?? '../shared/data', '../cases/files');

async function read(names, options = {}) {
  const paths = [names].flat().map((name) => join(FOLDER, name));
  return readInput(await openFiles(paths, { timezone: 'UTC', ...options }));
}

describe.skipIf(!existsSync(FOLDER))('reported inputs', () => {
  test.each([
    ['wide.csv', ['Fridge', 'Kettle', 'Desk'], 21],
    ['wide-one-named-power.csv', ['Fridge', 'Kettle', 'Desk power strip'], 21],
    ['headings-with-digits.csv', ['1 lamp', '2 radio'], 4],
    ['unpadded-with-total.csv', ['lamp', 'tv'], 5],
    ['influx.csv', ['fridge_power', 'nas_power'], 14],
    ['telegraf.ndjson', ['fridge', 'fridge'], 2],
    ['comment-first.ndjson', ['fridge'], 2],
    ['same-name.csv', ['Küche 1'], 3],
    ['leading-zeros.csv', ['7'], 3],
  ])('%s has the plugs %j', async (name, plugs, count) => {
    const { counters, rows, problems } = await read(name);
    expect([counters.registry.plugs.map(({ plug }) => plug), rows.length, problems]).toEqual([plugs, count, []]);
  });

  test('the day files are one plug', async () => {
    const days = readdirSync(join(FOLDER, 'days')).map((name) => join('days', name));
    expect((await read(days, { loadColumn: '2' })).loads).toEqual({ cooler: [70, 0, 71, 70, 0, 71] });
  });

  test('demand is power, and a count of outages is not', async () => {
    const plugs = Object.keys((await read('entity-names.csv')).loads);
    expect(plugs).toContain('sensor.plug_instantaneous_demand');
    expect(plugs).not.toContain('sensor.plug_power_outage_count');
  });

  test('energy alone is refused', () => expect(read('energy-only.csv')).rejects.toThrow(/holds energy .* no power/));
});
