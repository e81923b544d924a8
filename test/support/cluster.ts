// A cluster's members, and what they leave in Kafka.
import { expect } from 'vitest';
import { flags, run, start } from './cli.js';
import { until } from './kafka.js';
import { oracle } from './oracle.js';
import { linesOf } from './rows.js';

let topics = 0;

export function succeeded(result) {
  expect(result.status, result.stderr).toBe(0);
  return result;
}

/** A new topic of readings, and ways to start its cluster's members. `options` are the job's, as the oracle takes them. */
export async function newCluster(kafka, options, partitions = 6, config = {}) {
  const topic = `readings-${++topics}`;
  const url = await kafka.createTopic(topic, partitions, config);
  const member = (role, args) =>
    start(['cluster', role, '--from', url, '--session-timeout', '3s', ...flags(options), ...args]);
  const commits = async (group, read) => {
    const request = { groupId: `plugwatch-${topic}.${group}`, topics: [read] };
    let partitions = [];
    // A broker that has just started does not know its groups yet.
    await until(async () => {
      [{ partitions }] = await kafka.admin((admin) => admin.fetchOffsets(request)).catch(() => [{}]);
      return partitions;
    }, 'the broker gave the commits');
    return partitions
      .toSorted((a, b) => a.partition - b.partition)
      .map(({ offset, metadata }) => ({ offset: Number(offset), after: 0, ...JSON.parse(metadata) }));
  };
  return {
    topic,
    url,
    partials: `plugwatch-${topic}.partials`,
    worker: (args = ['--exit-on-end']) => member('worker', args),
    combiner: (args = ['--exit-on-end', '--http', 'off']) => member('combine', args),
    send: async (file) => succeeded(await run(['send', file, '--to', url, '--speed', 'max'])),
    workerCommits: () => commits('workers', topic),
    combinerCommits: () => commits('combiners', `plugwatch-${topic}.partials`),
  };
}

/** The oracle's rows, as the JSON that a topic of results holds. */
export function oracleMessages(lines, options) {
  const [header, ...rows] = linesOf(oracle(lines, options).csv).map((line) => line.split(','));
  const field = (name, i, row) => [name, name === 'model' ? row[i] : Number(row[i])];
  return rows.map((row) => JSON.stringify(Object.fromEntries(header.map((name, i) => field(name, i, row)))));
}

/** Each of the values is in the topic once, as kcat reads it, and nothing else is. A key's values are in order. */
export async function expectExactlyOnce(kafka, topic, expected) {
  const stored = (await kafka.read(topic)).map(({ value }) => value);
  const [found, wanted] = [new Set(stored), new Set(expected)];
  expect(
    {
      repeated: stored.length - found.size,
      lost: expected.filter((value) => !found.has(value)).length,
      invented: stored.filter((value) => !wanted.has(value)).length,
    },
    topic,
  ).toEqual({ repeated: 0, lost: 0, invented: 0 });
  const byHouse = (values) =>
    values
      .map((value) => [JSON.parse(value).house, value])
      .sort(([a], [b]) => a - b)
      .join('\n');
  expect(byHouse(stored) === byHouse(expected), `the order of ${topic}`).toBe(true);
}
