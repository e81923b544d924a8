// On-change series as Home Assistant's history, and what follows from them by plain arithmetic.
import { join } from 'node:path';
import { ask } from '../../src/history/ask.js';
import { createJob } from '../../src/job/create-job.js';
import { readSettings } from '../../src/job/read-settings.js';
import { openReplay } from '../../src/job/send.js';
import { INPUT_SETTINGS } from '../../src/job/settings.js';
import { SENDER_SETTINGS } from '../../src/sender/settings.js';
import { tempFile, tempFolder } from '../support/files.js';

export const [MINUTE, HOUR, DAY] = [60, 3600, 86_400];
export const START = Date.parse('2026-04-06T00:00:00Z') / 1000;

export const sensor = (plug) => `sensor.${plug}_power`;

/** Changes are `[second, plug, watts]`, and `watts` may be a word. The file has them by plug, as a download does. */
export function download(changes) {
  const lines = changes
    .toSorted((a, b) => a[1].localeCompare(b[1]) || a[0] - b[0])
    .map(([second, plug, watts]) => `${sensor(plug)},${watts},${new Date((START + second) * 1000).toISOString()}\n`);
  return `entity_id,state,last_changed\n${lines.join('')}`;
}

/** A plug that reports a slightly different load every so often. */
export const chatter = (plug, watts, from, to, every) =>
  Array.from({ length: Math.floor((to - from) / every) + 1 }, (_, i) => [from + i * every, plug, watts + (i % 7) / 10]);

/** Each held load as `[plug, watts, from, to]`. */
export function spansOf(changes, maxGap = Infinity) {
  const sorted = changes.toSorted((a, b) => a[0] - b[0]);
  return sorted.flatMap(([second, plug, watts], i) => {
    const [next] = sorted.slice(i + 1).find((change) => change[1] === plug) ?? sorted.at(-1);
    return typeof watts === 'number' ? [[plug, watts, second, Math.min(next, second + maxGap)]] : [];
  });
}

/** The rows of a question to `history`, as objects. Times are seconds from the start. */
export async function history(archive, question) {
  const { columns, pages } = await ask(archive, { table: 'readings', ...question });
  const cells = Object.entries(columns);
  const rows = [];
  for await (const page of pages) {
    for (const row of page) {
      rows.push(
        Object.fromEntries(cells.map(([name, type], i) => [name, type === 'time' ? row[i] / 1000 - START : row[i]])),
      );
    }
  }
  return rows;
}

export async function statsOf(archive, question = {}) {
  const rows = await history(archive, { stats: true, ...question });
  return Object.fromEntries(rows.map((row) => [row.plug.replace(/^sensor\.|_power$/g, ''), row]));
}

/** Runs a job with alerts and an archive. */
export async function analyzed(from, settings = {}) {
  const [notices, alerts, results] = [[], [], []];
  const { archive = join(tempFolder(), 'past') } = settings;
  const job = await createJob({ interval: '1m', ...settings, from, archive, notice: (line) => notices.push(line) });
  job.onAlerts((rows) => alerts.push(...rows.map((row) => ({ ...row, time: row.time - START }))));
  job.onResults((rows) => results.push(...rows));
  await job.run();
  return {
    archive,
    alerts,
    results,
    counts: job.counts,
    warnings: notices.filter((line) => /^WARNING/.test(line)),
    notices,
  };
}

export const analyzedChanges = (changes, settings) => analyzed(tempFile(download(changes)), settings);

/** The same through a sender's sockets. */
export async function received(file, sending = {}, settings = {}) {
  const given = { from: file, port: 0, speed: 'max', ...sending };
  const { values } = await readSettings({ ...SENDER_SETTINGS, ...INPUT_SETTINGS }, given);
  const { sender } = await openReplay(values, () => {});
  const stop = new AbortController();
  const running = sender.run(stop.signal);
  return analyzed(`replay://127.0.0.1:${sender.port}`, settings).finally(() => {
    stop.abort();
    return running;
  });
}
