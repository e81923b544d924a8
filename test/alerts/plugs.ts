// Plugs as functions from the minute to watts, and the alerts that they raise.
import { createJob } from '../../src/job/create-job.js';
import { tempFile } from '../support/files.js';

export const START = 1_377_993_600;
export const [HOUR, DAY] = [60, 1440];

/** A plug gives no value, one, or several at one instant. `step` is in seconds. */
export function recording(plugs, minutes, step = 60) {
  const lines = [];
  for (let second = 0; second < 60 * minutes; second += step) {
    for (const [plug, wattsAt] of Object.entries(plugs)) {
      for (const watts of [wattsAt(second / 60) ?? []].flat()) lines.push([START + second, watts, 1, plug, 0, 0]);
    }
  }
  return lines;
}

export const textOf = (lines) => lines.map((line, id) => `${id},${line}\n`).join('');

export async function eventsIn(from, settings = {}) {
  const events = [];
  const job = await createJob({ interval: '5m', workers: 0, ...settings, from });
  await job.onAlerts((rows) => void events.push(...rows)).run();
  return events;
}

export const eventsOf = (lines, settings) => eventsIn(tempFile(textOf(lines)), settings);

export const minuteOf = (time) => Math.floor((time - START) / 60);
export const brief = ({ plug, kind, state, time }) => `${plug} ${kind} ${state} ${minuteOf(time)}`;
export const opened = (events) => events.filter(({ state }) => state === 'opened');
export const kindsOf = (events) => opened(events).map(({ plug, kind }) => `${plug} ${kind}`);

export const steady = (watts) => () => watts;
export const noisy = (watts) => (minute) => watts + (Math.round(minute * 30) % 7) / 10;
export const during = (from, length, faulty, usual) => (minute) =>
  (minute >= from && minute < from + length ? faulty : usual)(minute);
/** On for the first `length` minutes of each `period`. */
export const cycle =
  (period, length, watts, rest = 0) =>
  (minute) =>
    minute % period < length ? noisy(watts)(minute) : rest;

export const fridge = cycle(45, 15, 90, 1);
export const router = noisy(20);
export const kettle = (minute) => (minute % DAY > 7 * HOUR ? cycle(300, 4, 2400)(minute) : 0);
export const television = (minute) => (minute % DAY >= 19 * HOUR && minute % DAY < 22 * HOUR ? noisy(120)(minute) : 8);
