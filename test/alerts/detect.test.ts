import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { detectAlerts } from '../../src/alerts/detect/detect-alerts.js';
import { alertRow } from '../../src/alerts/formats.js';
import { readSettings } from '../../src/job/read-settings.js';
import { JOB_SETTINGS } from '../../src/job/settings.js';
import { Pipeline } from '../../src/pipeline/pipeline.js';
import { recordingSource } from '../../src/receiver/recording.js';
import { streamInput } from '../../src/recordings/input/input.js';
import { tempFile, tempFolder } from '../support/files.js';
import { modelsOf, runJob } from '../support/job.js';
import { hasRealData, REAL_CASES } from '../support/real-data.js';

const START = 1_377_993_600;
const HOUR = 60;

/** Each plug is a function from the minute to its watts: none, one value, or several at one instant. */
function recording(plugs, minutes, step = 60) {
  const lines = [];
  for (let second = 0; second < 60 * minutes; second += step) {
    for (const [plug, wattsAt] of Object.entries(plugs)) {
      for (const watts of [wattsAt(second / 60) ?? []].flat()) lines.push([START + second, watts, 1, plug, 0, 0]);
    }
  }
  return lines;
}

async function eventsIn(bytes, rules = []) {
  const events = [];
  const attach = (job) => detectAlerts(job, rules).foreachRDD((rdd) => void events.push(...rdd.collect()));
  await runJob([recordingSource(streamInput('recording', () => [bytes]))], {
    interval: '5m',
    extensions: [{ attach }],
  });
  return events.map(alertRow);
}

const bytesOf = (lines) => Buffer.from(lines.map((line, id) => `${id},${line}\n`).join(''));
const eventsOf = (lines, rules) => eventsIn(bytesOf(lines), rules);

const brief = ({ plug, kind, state, time }) => `${plug} ${kind} ${state} ${Math.floor((time - START) / 60)}`;
const noisy = (watts, minute) => watts + (Math.round(minute * 30) % 7) / 10;
const fridge = (minute) => (minute % 45 < 15 ? noisy(90, minute) : 0);
const during = (from, to, faulty, usual) => (minute) => (minute >= from && minute < to ? faulty : usual)(minute);
const router = (minute) => noisy(20, minute);

const HOUSE = {
  fridge,
  kettle: (minute) => (minute % 300 > 295 ? noisy(2400, minute) : 0),
  steady: () => 5,
  hot: during(200, 300, (minute) => noisy(900, minute), router),
  stuck: during(225, 405, (minute) => noisy(90, minute), fridge),
  frozen: during(380, 410, () => 21.5, router),
  gone: during(415, 450, () => undefined, router),
};

describe('built-in alerts', () => {
  test.each([60, 2])('each fault opens once and closes once, with a reading every %i s', async (step) => {
    const events = await eventsOf(recording(HOUSE, 460, step));
    const expected = [
      /^hot high opened 230$/,
      /^hot high closed 300$/,
      /^stuck long opened 39[01]$/,
      /^frozen frozen opened 40[01]$/,
      /^frozen frozen closed 410$/,
      /^stuck long closed 420$/,
      /^gone silent opened 4(3[5-9]|40)$/,
      /^gone silent closed 450$/,
    ];
    // The hot router has no runs to compare with, so it is not also on for too long.
    expect(events.map(brief)).toEqual(expected.map((pattern) => expect.stringMatching(pattern)));
    expect(events[0].message).toBe('drawing 900 W for 30 min; it usually draws under 24.6 W');
    expect(events.map(({ id }) => events.findIndex((one) => one.id === id))).toEqual([0, 0, 2, 3, 3, 2, 6, 6]);
  });

  test('the order of rows within an instant changes nothing', async () => {
    const twice = during(200, 300, (minute) => [20, noisy(900, minute)], router);
    const lines = recording({ ...HOUSE, twice }, 460);
    const events = await eventsOf(lines);
    expect(events.map(brief)).toContain('twice high opened 230');
    expect(await eventsOf(lines.toReversed().sort((a, b) => a[0] - b[0]))).toEqual(events);
  });

  test('after its first day, a plug is held to narrower margins', async () => {
    const warm = (minute) => noisy(300, minute);
    const plugs = {
      early: during(600, 700, warm, router),
      late: during(1500, 1600, warm, router),
      stuck: during(1530, 1620, (minute) => noisy(90, minute), fridge),
    };
    const opened = (await eventsOf(recording(plugs, 28 * HOUR))).filter(({ state }) => state === 'opened');
    expect(opened.map(brief)).toEqual(['late high opened 1530', 'stuck long opened 1606']);
  });

  test('a gap in the whole stream is no alert', async () => {
    const lines = recording({ fridge, router }, 40 * HOUR);
    expect(await eventsOf(lines.filter(([time]) => time < START + 1535 * 60 || time > START + 1985 * 60))).toEqual([]);
  });

  test.skipIf(!hasRealData)('the real recording raises at most 5', async () => {
    const events = await eventsIn(readFileSync(REAL_CASES[1].file));
    expect(events.filter(({ state }) => state === 'opened').length).toBeLessThanOrEqual(5);
  });
});

test('a job that is stopped and resumed while alerts are open raises the same events', async () => {
  const rules = [{ name: 'big', select: {}, above: 800_000, below: Infinity, duration: 600_000 }];
  const lines = recording(HOUSE, 460);
  const checkpoint = tempFolder();
  const events = [];
  for (const stopAt of [220, 260, 398, 408, 445, Infinity]) {
    const stop = new AbortController();
    const input = streamInput('recording', async function* () {
      yield bytesOf(lines.filter(([time]) => time < START + 60 * stopAt));
      if (stopAt < Infinity) await new Promise(() => setTimeout(() => stop.abort(), 50));
    });
    const attach = (job) => detectAlerts(job, rules).foreachRDD((rdd) => void events.push(...rdd.collect()));
    const settings = { models: modelsOf('median'), windows: [3_600_000], interval: 300_000, lateness: 0, checkpoint };
    await new Pipeline({ ...settings, sources: [recordingSource(input)], extensions: [{ attach }] }).run(stop.signal);
  }
  expect(events).toHaveLength(10);
  expect(events.map(alertRow)).toEqual(await eventsOf(lines, rules));
});

describe('rules', () => {
  const rulesIn = async (text) =>
    (await readSettings(JOB_SETTINGS, { config: tempFile(text, 'config.yaml') })).values.rules;

  test('a rule covers what it selects, once its condition has held for long enough', async () => {
    const rules = 'rules: [{ name: big, select: { plugs: "oven*", except: { plugs: oven2 } }, above: 2kW, for: 10m }]';
    const on = (to) =>
      during(
        5,
        to,
        () => 2500,
        () => 0,
      );
    const lines = recording({ oven1: on(30), oven2: on(30), oven3: on(14), heater: on(30) }, HOUR);
    const events = await eventsOf(lines, await rulesIn(rules));
    expect(events.map(brief)).toEqual(['oven1 rule opened 15', 'oven1 rule closed 30']);
    expect(events[0]).toMatchObject({
      rule: 'big',
      since: START + 300,
      message: 'above 2 kW for 10 min, now at 2.5 kW',
    });
  });

  test.each([
    ['{ name: a, for: 1m }', 'needs "above" or "below"'],
    ['{ name: a, above: lots, for: 1m }', 'rules > 0 > above: must be a load'],
    ['{ name: a, above: 1, for: 10 }', 'rules > 0 > for: must be a duration'],
    ['{ name: a, above: 2, below: 1, for: 1m }', 'can never hold'],
    ['{ name: a, above: 1, for: 1m }, { name: a, below: 1, for: 1m }', 'a name of its own'],
  ])('%s is refused', (rule, message) => {
    return expect(rulesIn(`rules: [${rule}]`)).rejects.toThrow(message);
  });
});
