import { expect, test } from 'vitest';
import * as api from '../../src/server/api.js';
import { flags, startSender } from '../support/cli.js';
import { tempFile, tempFolder } from '../support/files.js';
import { oracle } from '../support/oracle.js';
import { linesOf, steady, textOf } from '../support/rows.js';
import { freePort } from '../support/sockets.js';
import { fed, row, served, until } from './served.js';

const OPTIONS = { model: 'all', window: '4s,1h' };
const LINES = steady(0, 20);
const [header, ...csv] = linesOf(oracle(LINES, OPTIONS).csv).map((line) => line.split(','));
const ALL = csv.map((cells) =>
  Object.fromEntries(header.map((name, i) => [name, name === 'model' ? cells[i] : Number(cells[i])])),
);
const LAST = ALL.filter((one) => one.window_end === ALL.at(-1).window_end);

async function ended(...args) {
  const sender = await startSender(tempFile(textOf(LINES)));
  const server = await served(['receive', '--from', sender.url, ...flags(OPTIONS), ...args]);
  await server.waitFor(/the input has ended/);
  return server;
}

test('after the input ends, every route fits its schema and agrees with the CSV', async () => {
  const { get, json, live, metric } = await ended();
  const checked = async (schema, path) => {
    const answer = await json(path);
    expect(schema.parse(answer)).toEqual(answer);
    return answer;
  };
  expect(await checked(api.resultRow.array(), '/api/results')).toEqual(LAST);
  const { house } = LAST[0];
  const own = ALL.filter(
    (one) => one.house === house && one.model === 'median' && one.window_end - one.window_start === 4,
  );
  const last = own.at(-1);
  expect(await json(`/api/results?model=median&window=4000ms&house=0${house}`)).toEqual([last]);

  const detail = await checked(api.house, `/api/houses/${house}?model=median&window=4s`);
  const plugs = detail.households.flatMap((household) => household.plugs);
  const values = ({ series }) => series.find(({ model, window }) => model === 'median' && window === '4s').values;
  expect(detail.results).toEqual(LAST.filter((one) => one.house === house));
  expect(plugs.filter(({ outlier }) => outlier !== null)).toHaveLength(last.plugs);
  expect(plugs.filter(({ outlier }) => outlier)).toHaveLength(last.outliers);
  expect(plugs.filter(({ level }) => level > last.threshold)).toHaveLength(last.outliers);
  expect(values(detail.history)).toEqual(own.map(({ percent }) => percent));
  expect((await json(`/api/houses/${house}?model=median&window=4s&offset=1&limit=1`)).households[0].plugs).toEqual([
    plugs[1],
  ]);
  const thresholds = await checked(api.history, '/api/thresholds');
  expect(values(thresholds)).toEqual(own.map(({ threshold }) => threshold));
  const batches = await checked(api.batch.array(), '/api/batches');
  expect(batches.map(({ time }) => time)).toEqual(own.map((one) => one.window_end));
  expect(await json('/api/batches?limit=2')).toEqual(batches.slice(-2));
  const rows = oracle(LINES, OPTIONS).counts;
  expect(await checked(api.status, '/api/status')).toMatchObject({ state: 'ended', keeping_up: true, rows });

  const snapshot = await live();
  expect(snapshot).toMatchObject({ type: 'snapshot', batches, thresholds });
  expect(
    api.series
      .array()
      .parse(snapshot.series)
      .flatMap(({ houses }) => houses.map(({ percent }) => percent)),
  ).toEqual(LAST.map(({ percent }) => percent));
  expect(await metric('rows_total{outcome="accepted"}')).toBe(rows.accepted);
  expect(await metric(`outlier_ratio{model="median",window="4s",house="${house}"}`)).toBe(last.outliers / last.plugs);

  const document = await json('/openapi.json');
  expect(Object.keys(document.paths).sort().join(' ')).toBe(
    '/ /api/alerts /api/batches /api/energy /api/forecasts/{house} /api/habits /api/houses/{house} /api/loads /api/plugs /api/readings /api/results /api/status /api/thresholds /healthz /metrics /openapi.json /readyz /ws',
  );
  expect(
    document.paths['/api/results'].get.responses[200].content['application/json'].schema.items.required.toSorted(),
  ).toEqual(header.toSorted());
  for (const path of ['/', '/healthz', '/readyz']) expect((await get(path)).status).toBe(200);
  const refusals = {
    '/api/results?model=x': 400,
    '/api/results?window=x': 400,
    '/api/results?window=2h': 404,
    '/api/houses/x': 404,
    '/api/houses/%ff': 400,
    '/api/batches?limit=0': 400,
    '/x': 404,
    '/ws': 426,
  };
  for (const [path, status] of Object.entries(refusals)) {
    expect((await get(path)).status, path).toBe(status);
    await checked(api.failure, path);
  }
});

test('results are served right after a resume, with no source', async () => {
  const folder = tempFolder();
  const first = await fed([...flags(OPTIONS), '--checkpoint', folder]);
  first.feed.write(textOf(LINES) + row(20, 0));
  await first.reached(20);
  const paths = ['/api/results', `/api/houses/${LAST[0].house}`];
  const [results, house] = await Promise.all(paths.map(first.json));
  await first.kill();
  await first.source.close();
  const second = await served(['receive', '--from', first.source.url, ...flags(OPTIONS), '--checkpoint', folder]);
  await until(async () => (await second.get('/readyz')).status).toBe(200);
  expect(results).toEqual(LAST);
  expect(await second.json(paths[0])).toEqual(LAST);
  const levels = ({ households }) => households.flatMap(({ plugs }) => plugs.map(({ recent, ...rest }) => rest));
  expect(levels(await second.json(paths[1]))).toEqual(levels(house));
});

test('with no source yet, it is alive but not ready', async () => {
  const { get, json, metric } = await served(['receive', '--from', `tcp://127.0.0.1:${await freePort()}`]);
  expect([(await get('/healthz')).status, (await get('/readyz')).status]).toEqual([200, 503]);
  expect(await json('/api/results')).toEqual([]);
  expect(await metric('source_up{.*}')).toBe(0);
  expect(await metric('checkpoint_age_seconds')).toBeNaN();
});

test('a name stays text in JSON, URLs and labels, and its series goes when it leaves the window', async () => {
  const name = '"a\\b<c>/é';
  const { feed, reached, json, get } = await fed(['--window', '2s']);
  // Two rows must follow the first, or the clock guard holds it.
  feed.write(row(0, `"${name.replaceAll('"', '""')}"`) + row(0, 7) + row(1, 7));
  await reached(1);
  expect(await json(`/api/results?house=${encodeURIComponent(name)}`)).toMatchObject([{ house: name }]);
  expect((await json(`/api/houses/${encodeURIComponent(name)}`)).house).toBe(name);
  expect((await get('/metrics')).text).toContain('house="\\"a\\\\b<c>/é"}');
  feed.write(row(2, 7) + row(3, 7));
  await reached(3);
  expect((await get('/metrics')).text.match(/(?<=outlier_ratio.*)house=".*"/g)).toEqual(['house="7"']);
});

test('only 1,000 houses get a label', async () => {
  const { feed, reached, get, metric } = await fed();
  feed.write(Array.from({ length: 1005 }, (_, house) => row(0, house)).join('') + row(1, 0));
  await reached(1);
  expect((await get('/metrics')).text.match(/house="/g)).toHaveLength(1000);
  expect(await metric('window_unlabelled_houses{.*}')).toBe(5);
});

test("a plug's recent loads have a gap where its held load has ended", async () => {
  const server = await fed(['--resample', '10s', '--interval', '10s']);
  const others = [10, 20, 30, 40, 50].map((second) => row(second, 1, 5, 1));
  server.feed.write([row(0, 1, 70), others[0], row(15, 1, 'unavailable'), ...others.slice(1)].join(''));
  await until(async () => (await server.json('/api/houses/1')).households?.[0].plugs[0].recent.slice(0, 4)).toEqual([
    70,
    70,
    null,
    null,
  ]);
});
