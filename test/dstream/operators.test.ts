import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { RDD, StreamingContext } from '../../src/index.js';
import { tempFolder } from '../support/files.js';
import { add, batchesOf, subtract } from './batches.js';

const numbers = [[1, 2, 2], [], [3]];
const pairs = [
  [
    ['a', 1],
    ['b', 2],
    ['a', 3],
  ],
  [],
];
const withOther = (operator) => (stream, context) =>
  stream[operator](
    context.queueStream([
      [
        ['a', 7],
        ['c', 8],
      ],
    ]),
  );
const matched = [
  ['a', [1, 7]],
  ['a', [3, 7]],
];
const [onlyLeft, onlyRight] = [
  ['b', [2, undefined]],
  ['c', [undefined, 8]],
];
const total = (values, sum = 0) => values.reduce(add, sum);
const [a1, b1] = [
  ['a', 1],
  ['b', 1],
];

test.each([
  ['map', numbers, (s) => s.map(String).cache(), [['1', '2', '2'], [], ['3']]],
  ['flatMap', numbers, (s) => s.flatMap((n) => new Set([n, 2])), [[1, 2, 2, 2], [], [3, 2]]],
  ['filter', numbers, (s) => s.filter((n) => n % 2), [[1], [], [3]]],
  [
    'mapPartitions',
    [RDD.of([1, 2, 3], 2)],
    (s) => s.mapPartitions((all, i) => [[i, all]]),
    [
      [
        [0, [1]],
        [1, [2, 3]],
      ],
    ],
  ],
  [
    'transform',
    numbers,
    (s) => s.transform((rdd, time) => rdd.distinct().map((n) => n + time)),
    [[1001, 1002], [], [3003]],
  ],
  ['union', numbers, (s) => s.union(s.count()), [[1, 2, 2, 3], [0], [3, 1]]],
  ['reduce', numbers, (s) => s.reduce(Math.max), [[2], [], [3]]],
  [
    'countByValue',
    numbers,
    (s) => s.countByValue(),
    [
      [
        [1, 1],
        [2, 2],
      ],
      [],
      [[3, 1]],
    ],
  ],
  ['mapValues', [[a1]], (s) => s.mapValues(String), [[['a', '1']]]],
  [
    'reduceByKey',
    pairs,
    (s) => s.reduceByKey(add),
    [
      [
        ['a', 4],
        ['b', 2],
      ],
      [],
    ],
  ],
  [
    'groupByKey',
    pairs,
    (s) => s.groupByKey(),
    [
      [
        ['a', [1, 3]],
        ['b', [2]],
      ],
      [],
    ],
  ],
  [
    'cogroup',
    pairs,
    withOther('cogroup'),
    [
      [
        ['a', [[1, 3], [7]]],
        ['b', [[2], []]],
        ['c', [[], [8]]],
      ],
      [],
    ],
  ],
  ['join', pairs, withOther('join'), [matched, []]],
  ['leftOuterJoin', pairs, withOther('leftOuterJoin'), [[...matched, onlyLeft], []]],
  ['rightOuterJoin', pairs, withOther('rightOuterJoin'), [[...matched, onlyRight], []]],
  ['fullOuterJoin', pairs, withOther('fullOuterJoin'), [[...matched, onlyLeft, onlyRight], []]],
  ['state that stays', [[a1], [], [b1, a1]], (s) => s.updateStateByKey(total), [[a1], [a1], [['a', 2], b1]]],
  [
    'state that counts down',
    [[['a', 2]], [], []],
    (s) => s.updateStateByKey(([start], left) => start ?? (left - 1 || undefined)),
    [[['a', 2]], [a1], []],
  ],
  [
    'state with a ttl',
    [[a1, b1], [], [a1], [b1], []],
    (s) => s.updateStateByKey(total, { ttl: '2s' }),
    [[a1, b1], [a1, b1], [['a', 2]], [['a', 2], b1], [b1]],
  ],
  [
    'a total of zero',
    [[a1], [['a', -1]], [], []],
    (s) => s.reduceByKeyAndWindow(add, { window: '2s', inverse: subtract }),
    [[a1], [['a', 0]], [['a', -1]], []],
  ],
])('%s', async (_, input, build, expected) => {
  expect(await batchesOf(input, build)).toEqual(expected);
});

const fail = () => {
  throw new Error('boom');
};
const window = '2s';
test.each([
  ...['map', 'flatMap', 'filter', 'mapValues', 'transform', 'reduce', 'reduceByKey', 'updateStateByKey'].map((name) => [
    name,
    1000,
    (s) => s[name](fail),
  ]),
  ['mapPartitions', 1000, (s) => s.mapPartitions(fail)],
  ['reduceByWindow', 1000, (s) => s.reduceByWindow(fail, { window })],
  ['reduceByKeyAndWindow', 3000, (s) => s.reduceByKeyAndWindow(add, { window, inverse: fail })],
  ['foreachRDD', 1000, (s) => s.foreachRDD(async () => fail()) ?? s],
  ['queueStream', 1000, (_, context) => context.queueStream([RDD.of([1]).map(fail)])],
])('an error in %s names it and the batch', async (operator, batchTime, build) => {
  const run = batchesOf([[a1, a1], [a1], []], (s, context) => build(s, context).countByValue().window({ window }));
  await expect(run).rejects.toMatchObject({ name: 'OperatorError', operator, batchTime, cause: { message: 'boom' } });
});

test.each([
  ['window 1500ms is not a multiple of the batch interval 1s', (s) => s.window({ window: 1500 })],
  ['needs options such as', (s) => s.window('2s')],
  ['1s and 2s', (s) => s.join(s.window({ window, slide: '2s' }))],
  ['one context', (s) => s.union(new StreamingContext({ batchInterval: '1s' }).queueStream([]))],
  ['not a [key, value] pair', (s) => s.reduceByKey(add)],
  ['must return an RDD', (s) => s.transform((rdd) => rdd.collect())],
  ['must return an array', (s) => s.flatMap(() => 1)],
  ['ttl must be longer than zero', (s) => s.updateStateByKey(total, { ttl: 0 })],
  ['not a batch', (_, context) => context.queueStream(['ab'])],
])('refuses: %s', async (message, build) => {
  await expect(batchesOf([['ab']], build)).rejects.toThrow(message);
});

test('a large batch does not overflow the stack', async () => {
  const build = (s) =>
    s
      .flatMap((n) => Array(n).fill(a1))
      .window({ window })
      .groupByKeyAndWindow({ window })
      .flatMap(([, values]) => values)
      .count();
  expect(await batchesOf([[300_000]], build)).toEqual([[300_000]]);
});

test('print shows the first elements, without control characters', async () => {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  onTestFinished(() => log.mockRestore());
  await batchesOf([['\x1b[2J', a1, 3]], (s) => s.print(2) ?? s);
  expect(log.mock.calls[0][0].replace(/-+\n/g, '')).toBe("Time: 1000 ms\n\\x1b[2J\n[ 'a', 1 ]\n...\n");
});

test('saveAsTextFiles writes a file a batch, and a second run replaces them', async () => {
  const folder = join(tempFolder(), 'new');
  const save = (input) => batchesOf(input, (s) => s.saveAsTextFiles(join(folder, 'out'), 'txt') ?? s);
  await save([['old'], ['old']]);
  await save([['text', a1, { n: 1n, set: new Set([1]) }], []]);
  expect(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'utf8')])).toEqual([
    ['out-1000.txt', 'text\n["a",1]\n{"n":"1","set":[1]}\n'],
    ['out-2000.txt', ''],
  ]);
});
