import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { fed, row } from '../server/served.js';
import { launch, ROOT } from '../support/cli.js';
import { tempFolder } from '../support/files.js';
import { freePort } from '../support/sockets.js';

const SHIPPED = join(ROOT, 'dashboards/prometheus');

async function promtool(args, input = '') {
  const { status, stdout, stderr } = await launch('promtool', args, { cwd: SHIPPED, input }).exited;
  expect(status, stdout + stderr).toBe(0);
}

test('promtool passes the configuration and the rules, and each rule fires in its case', async () => {
  await promtool(['check', 'config', 'prometheus.yml']);
  await promtool(['test', 'rules', 'alerts.test.yml']);
});

test('Prometheus scrapes a receiver, and every query of Grafana and of the alerts finds data', async () => {
  const { url, feed, get } = await fed(['--checkpoint', tempFolder()]);
  let second = 0;
  const timer = setInterval(() => feed.write(row(second, 0, 5) + row(second++, 1, 50)), 100);
  onTestFinished(() => clearInterval(timer));
  const instance = new URL(url).host;
  const folder = tempFolder();
  const config = join(folder, 'prometheus.yml');
  cpSync(SHIPPED, folder, { recursive: true });
  const text = readFileSync(config, 'utf8');
  expect(text.match(/targets: .*/g)).toEqual(['targets: ["127.0.0.1:8080"]']);
  writeFileSync(config, text.replace('127.0.0.1:8080', instance).replaceAll(': 5s', ': 1s'));
  const address = `127.0.0.1:${await freePort()}`;
  await launch('prometheus', [
    `--config.file=${config}`,
    `--storage.tsdb.path=${folder}/data`,
    `--web.listen-address=${address}`,
  ]).waitFor(/ready to receive/);

  const { panels, templating } = JSON.parse(readFileSync(join(ROOT, 'dashboards/grafana/plugwatch.json'), 'utf8'));
  const variables = { instance, model: 'median', window: '1h', __rate_interval: '1m' };
  const ask = async (query) => {
    const body = new URLSearchParams({ query: query.replace(/\$(\w+)/g, (_, name) => variables[name]) });
    const answer = await (await fetch(`http://${address}/api/v1/query`, { method: 'POST', body })).json();
    expect(answer.error, query).toBeUndefined();
    return answer.data.result.filter(({ value }) => value[1] !== 'NaN');
  };
  const alerted = readFileSync(join(SHIPPED, 'alerts.yml'), 'utf8').match(/plugwatch_\w+|up\{.*\}/g);
  const queries = [...panels.flatMap(({ targets }) => targets.map(({ expr }) => expr)), ...alerted];
  const empty = async () =>
    (await Promise.all(queries.map(async (query) => ((await ask(query)).length ? [] : query)))).flat();
  await expect.poll(empty, { timeout: 25_000, interval: 500 }).toEqual([]);
  for (const { name, query } of templating.list.filter(({ type }) => type === 'query')) {
    const [, selector, label] = /^label_values\((.*), (\w+)\)$/.exec(query);
    expect((await ask(selector)).map(({ metric }) => metric[label])).toEqual([variables[name]]);
  }
  await promtool(['check', 'metrics'], (await get('/metrics')).text);
});
