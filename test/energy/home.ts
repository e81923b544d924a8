// A job with its server in the test's own process, and `history` beside it.
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { createJob } from '../../dist/job.js';
import { ask, questionOf } from '../../src/history/ask.js';
import { QUESTION_SETTINGS } from '../../src/history/question-settings.js';
import { readSettings } from '../../src/job/read-settings.js';
import { tempFile, tempFolder } from '../support/files.js';

export const TARIFF = { currency: 'EUR', price: 0.32, periods: [{ from: '22:00', to: '06:00', price: 0.21 }] };
export const second = (text) => Date.parse(text) / 1000;
export const newArchive = () => join(tempFolder(), 'past');

/** Each row is `[seconds, plug, watts]`. */
export const csvOf = (rows) => `timestamp,plug,watts\n${rows.map((row) => `${row.join()}\n`).join('')}`;
export const fileOf = (rows) => tempFile(csvOf(rows));

/** From one time up to and including another. */
export const every = (step, from, to, rowsAt) =>
  Array.from({ length: Math.floor((to - from) / step) + 1 }, (_, i) => rowsAt(from + i * step, i)).flat();

export const store = async (from, archive, settings = {}) =>
  (await createJob({ from, archive, interval: '1h', ...settings })).run();

/** Resolves once its recordings have been read, or if it has none, once it listens. */
export async function serving(settings) {
  const job = await createJob({ http: 0, interval: '1h', ...settings });
  const stopping = new AbortController();
  const listening = new Promise((resolve) => job.onListening(resolve));
  const ended = new Promise((resolve) => job.onEnd(resolve));
  const running = job.run(stopping.signal);
  const stop = async () => {
    stopping.abort();
    await running;
  };
  onTestFinished(stop);
  await Promise.race([running, settings.from ? ended : listening]);
  return { ...clientOf((await listening).slice(0, -1)), stop };
}

export function clientOf(url) {
  const get = (path, query = {}) => fetch(`${url}${path}?${new URLSearchParams(query)}`);
  const json = async (path, query) => {
    const response = await get(path, query);
    if (!response.ok) throw new Error(`${response.status} ${await response.text()}`);
    return response.json();
  };
  return {
    url,
    get,
    json,
    loads: (plug, query) => json('/api/loads', { house: 'home', household: 'main', plug, ...query }),
    /** As `history --energy` has them. */
    async rows(query) {
      const { periods, plugs } = await json('/api/energy', { sort: 'name', ...query });
      return periods.flatMap(({ period }, i) =>
        plugs.flatMap(({ plug, by_period: { kwh, cost } }) =>
          kwh[i] === null ? [] : { period, plug, kwh: kwh[i], cost: cost[i] },
        ),
      );
    },
    async metric(name) {
      return Number(new RegExp(`^plugwatch_${name}\\{.*\\} (.*)`, 'm').exec(await (await get('/metrics')).text())?.[1]);
    },
  };
}

/** Its rows as objects, without the house and the household. */
export async function history(archive, given) {
  const { columns, pages } = await ask(archive, questionOf((await readSettings(QUESTION_SETTINGS, given)).values));
  const rows = [];
  for await (const page of pages) {
    for (const cells of page) {
      const {
        house: _,
        household: __,
        ...row
      } = Object.fromEntries(Object.keys(columns).map((name, i) => [name, cells[i]]));
      rows.push(row);
    }
  }
  return rows;
}
