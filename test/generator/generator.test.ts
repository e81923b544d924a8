import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { Appliance } from '../../src/generator/appliance.js';
import { CATALOGUE } from '../../src/generator/catalogue.js';
import { DEFAULT_START_MS, generateReadings } from '../../src/generator/generate.js';
import { buildHouses } from '../../src/generator/houses.js';
import { LineWriter } from '../../src/generator/line-writer.js';
import { Meters } from '../../src/generator/meters.js';

const START = DEFAULT_START_MS / 1000;
const HOUR = 3600;
const DAY = 24 * HOUR;
const defaults = { durationMs: 20_000, houses: 40, seed: 1, startMs: DEFAULT_START_MS };

const chunksOf = (options) => [...generateReadings({ ...defaults, ...options })];
const textOf = (options) => Buffer.concat(chunksOf(options)).toString();
const linesOf = (options) => textOf(options).split('\n').slice(0, -1);
const rowsOf = (options) =>
  linesOf(options).map((line) => {
    const [id, second, value, property, plug, household, house] = line.split(',').map(Number);
    return { id, second, value, property, house, plug: `${house}/${household}/${plug}` };
  });
const share = (items, holds) => items.filter(holds).length / items.length;
const quantile = (sorted, fraction) => sorted[Math.floor(fraction * (sorted.length - 1))];

function expectBetween(value, low, high) {
  expect(value).toBeGreaterThanOrEqual(low);
  expect(value).toBeLessThanOrEqual(high);
}

describe('lines', () => {
  test('a seed always gives the same bytes, and another seed gives others', () => {
    const [first, again, ...others] = [7, 7, 8, -7, 7 + 2 ** 32].map((seed) => textOf({ seed, houses: 2 }));
    expect(again).toBe(first);
    expect(new Set([first, ...others]).size).toBe(4);
  });

  test('fewer houses are the first of the same houses', () => {
    const withoutIds = (rows) => rows.map(({ id: _, ...row }) => row);
    expect(withoutIds(rowsOf({ houses: 3 }))).toEqual(withoutIds(rowsOf({}).filter((row) => row.house < 3)));
  });

  test.each([0, START, 2 ** 31 - 5, 2 ** 32 - 5])('from second %d they are DEBS rows in order', (start) => {
    const options = { startMs: start * 1000, durationMs: 10_000 };
    expect(linesOf(options).filter((line) => !/^\d+,\d+,\d+(\.\d{0,2}[1-9])?,[01](,\d+){3}$/.test(line))).toEqual([]);
    const rows = rowsOf(options);
    expect(rows.filter((row, at) => row.id !== at + 1 || row.second < rows[at - 1]?.second)).toEqual([]);
    expect([rows[0].second, rows.at(-1).second]).toEqual([start, start + 9]);
  });

  test('numbers are spelled as JavaScript spells them', () => {
    const values = Int32Array.of(0, 1, 10, 100, 1000, 9800, 10_000, 20_340, 100_001, 1e6, 3_004_050, 1e9, 2 ** 31 - 1);
    const wattHours = values.toReversed();
    const writer = new LineWriter([{ house: 9999, household: 20, plug: 11 }]);
    const count = values.length;
    writer.write({ second: START, count, plug: new Int32Array(count), milliwatts: values, wattHours });
    const expected = [...values].flatMap((value, at) => [
      `${2 * at + 1},${START},${value / 1000},1,11,20,9999\n`,
      `${2 * at + 2},${START},${wattHours[at] / 1000},0,11,20,9999\n`,
    ]);
    expect(Buffer.from(writer.take()).toString()).toBe(expected.join(''));
  });

  test('chunks are whole lines in buffers of their own, even when one second fills several', () => {
    const chunks = chunksOf({ houses: 1000, durationMs: 1000 });
    expect(chunks.length).toBeGreaterThan(2);
    expect(new Set(chunks.map((chunk) => chunk.buffer)).size).toBe(chunks.length);
    expect(chunks.filter((chunk) => chunk.at(-1) !== 0x0a || chunk.length > 500_000)).toEqual([]);
  });

  test('an endless run starts as a finite one does, and an empty one gives nothing', () => {
    const [first] = generateReadings({ ...defaults, durationMs: Number.POSITIVE_INFINITY });
    expect(Buffer.compare(first, chunksOf({})[0])).toBe(0);
    expect(chunksOf({ durationMs: 0 })).toEqual([]);
  });

  test.each([
    [{ houses: 0 }, /houses .* not 0/],
    [{ houses: 1e9 }, /houses .* 1 to 10000/],
    [{ seed: 1.5 }, /seed .* not 1.5/],
    [{ startMs: 1500 }, /whole second/],
    [{ startMs: -1000 }, /1970/],
    [{ durationMs: Number.NaN }, /duration/],
  ])('%o is refused', (options, message) => {
    expect(() => chunksOf(options)).toThrow(message);
  });

  test('data/sample.csv is what the command in data/README.md writes', () => {
    const read = (name) => readFileSync(new URL(`../../data/${name}`, import.meta.url), 'utf8');
    const [, minutes, houses, seed] = /generate --duration (\d+)m --houses (\d+) --seed (\d+)/.exec(read('README.md'));
    const expected = textOf({ durationMs: minutes * 60_000, houses: Number(houses), seed: Number(seed) });
    expect(read('sample.csv') === expected, 'run that command again').toBe(true);
  });
});

describe('shape', () => {
  const rows = rowsOf({});
  const loads = rows.filter((row) => row.property === 1);

  test('40 houses of 7 to 121 plugs give about 1,660 rows a second, half of them loads', () => {
    const plugs = buildHouses(40, 1);
    const sizes = Array.from({ length: 40 }, (_, house) => plugs.filter((plug) => plug.house === house).length);
    expect([Math.min(...sizes), Math.max(...sizes)]).toEqual([7, 121]);
    expectBetween(new Set(rows.map((row) => row.plug)).size, 1900, 2050);
    expectBetween(rows.length / 20, 1620, 1700);
    expect(loads.length).toBe(rows.length / 2);
  });

  test('3 to 4% of rows repeat within their second, about half with another value', () => {
    const seen = new Map();
    const differs = [];
    for (const { plug, second, property, value } of rows) {
      const key = `${plug} ${second} ${property}`;
      if (seen.has(key)) differs.push(seen.get(key) !== value);
      seen.set(key, value);
    }
    expectBetween(differs.length / rows.length, 0.03, 0.04);
    expectBetween(share(differs, Boolean), 0.4, 0.6);
  });

  test('non-zero loads are nearly all distinct', () => {
    const values = loads.map((row) => row.value).filter((value) => value > 0);
    expect(new Set(values).size / values.length).toBeGreaterThan(0.9);
  });

  test('a plug reports every 2 s with gaps, and its work is the sum of its load', () => {
    const hour = rowsOf({ houses: 1, durationMs: HOUR * 1000 });
    const gaps = [];
    for (const plug of new Set(hour.map((row) => row.plug))) {
      const [work, load] = [0, 1].map((property) => hour.filter((r) => r.plug === plug && r.property === property));
      gaps.push(...load.slice(1).map((row, at) => row.second - load[at].second));
      const meanKilowatts = load.reduce((sum, row) => sum + row.value, 0) / load.length / 1000;
      expectBetween(work.at(-1).value - work[0].value, 0.7 * meanKilowatts - 0.002, 1.3 * meanKilowatts + 0.002);
    }
    expect(share(gaps, (gap) => gap === 2)).toBeGreaterThan(0.7);
    expect(gaps.some((gap) => gap > 60)).toBe(true);
  });

  const spans = [
    { span: 'the first 10 seconds', from: START, seconds: 10, step: 1 },
    { span: 'the first 3.4 hours', from: START, seconds: 3.4 * HOUR, step: 61 },
    { span: 'a day', from: START, seconds: DAY, step: 431 },
    { span: 'an afternoon hour in 2030', from: Date.UTC(2030, 0, 1, 13) / 1000, seconds: HOUR, step: 61 },
  ];
  test.each(spans.flatMap((span) => [1, 2, 3].map((seed) => ({ ...span, seed }))))(
    'zeros, quartiles and peaks are those of DEBS over $span, seed $seed',
    ({ from, seconds, step, seed }) => {
      const meters = new Meters(buildHouses(40, seed));
      const all = [];
      for (let second = from; second < from + seconds; second += step) {
        const { milliwatts, count } = meters.read(second);
        all.push(...milliwatts.subarray(0, count));
      }
      const watts = Float64Array.from(all.filter(Boolean), (milliwatts) => milliwatts / 1000).sort();
      expectBetween(1 - watts.length / all.length, 0.6, 0.68);
      expectBetween(quantile(watts, 0.25), 10, 14.5);
      expectBetween(quantile(watts, 0.5), 19, 26);
      expectBetween(quantile(watts, 0.75), 60, 82);
      expectBetween(watts.at(-1), 2500, 3200);
    },
  );

  test('large houses, where chance matters least, differ in their share of heavy plugs', () => {
    const shares = Array.from({ length: 40 }, (_, house) => loads.filter((row) => row.house === house && row.value > 0))
      .filter((running) => new Set(running.map((row) => row.plug)).size >= 20)
      .map((running) => share(running, (row) => row.value > 22));
    expect(Math.min(...shares)).toBeLessThan(0.35);
    expect(Math.max(...shares)).toBeGreaterThan(0.65);
  });
});

describe('appliances', () => {
  /** The stretches of constant load in a week, without the two that its ends cut short. */
  function stretches(kind) {
    const appliance = new Appliance(kind, 1);
    const found = [];
    for (let second = START; second < START + 7 * DAY; second++) {
      const watts = appliance.wattsAt(second);
      if (found.at(-1)?.watts !== watts) found.push({ watts, minutes: 0 });
      found.at(-1).minutes += 1 / 60;
    }
    return found.slice(1, -1);
  }
  const wattsOfMany = (kind, hour) =>
    Array.from({ length: 1000 }, (_, key) => new Appliance(kind, key).wattsAt(START + hour * HOUR));

  test('a fridge cools for about 20 minutes, once or twice an hour', () => {
    const runs = stretches(CATALOGUE.fridge).filter(({ watts }) => watts > 0 && watts < 200);
    expectBetween(runs.length / (7 * 24), 1, 2);
    for (const { minutes } of runs) expectBetween(minutes, 14, 24);
  });

  test('fridges are in mid-cycle from the first second', () => {
    const [first, later] = [0, 50].map((hour) => share(wattsOfMany(CATALOGUE.fridge, hour), Boolean));
    expectBetween(first, later - 0.07, later + 0.07);
    expectBetween(first, 0.3, 0.55);
  });

  test('a kettle draws kilowatts for a few minutes, a few times a day', () => {
    const boils = stretches(CATALOGUE.kettle).filter(({ watts }) => watts > 0);
    expectBetween(boils.length / 7, 2, 9);
    expect(boils.filter(({ watts, minutes }) => watts < 1500 || minutes < 1 || minutes > 5)).toEqual([]);
  });

  test('a washing machine fills, heats, tumbles and spins', () => {
    const stage = ({ watts }) => (watts < 50 ? 'fill' : watts < 300 ? 'tumble' : watts < 1000 ? 'spin' : 'heat');
    const running = stretches(CATALOGUE.washingMachine).filter(({ watts }) => watts > 0);
    expect(running.map(stage).join(' ')).toMatch(/^(fill heat tumble spin ?){2,}$/);
  });

  test('lamps and televisions are on in the evening, and a television stands by at night', () => {
    const on = (kind, hour, watts) => share(wattsOfMany(kind, hour), (load) => load > watts);
    expect(on(CATALOGUE.lamp, 21, 0)).toBeGreaterThan(5 * on(CATALOGUE.lamp, 3, 0));
    expect(on(CATALOGUE.television, 21, 50)).toBeGreaterThan(5 * on(CATALOGUE.television, 3, 50));
    expect(on(CATALOGUE.television, 3, 0)).toBe(1);
  });

  test('a load depends on the second alone, not on what was asked before', () => {
    for (const kind of Object.values(CATALOGUE)) {
      const running = new Appliance(kind, 5);
      const seconds = Array.from({ length: 2000 }, (_, step) => START + 97 * step);
      seconds.push(...seconds.toReversed());
      expect(seconds.map((at) => running.wattsAt(at))).toEqual(seconds.map((at) => new Appliance(kind, 5).wattsAt(at)));
    }
  });

  test('every run fits its slot', () => {
    for (const { run } of Object.values(CATALOGUE).filter((kind) => kind.run)) {
      expect(run.phases.reduce((sum, { minutes }) => sum + minutes[1], 0)).toBeLessThanOrEqual(run.slotMinutes[0]);
    }
  });
});
