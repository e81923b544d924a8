import { execFileSync } from 'node:child_process';
import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RDD } from '../../src/index.js';
import { add } from './batches.js';

const partitionsOf = (rdd) => rdd.mapPartitions((elements) => [elements]).collect();

test('computes only what is asked for, and once if cached', () => {
  const seen = [];
  const rdd = RDD.of([1, 2, 3, 4], 2)
    .map((n) => seen.push(n) && n)
    .cache();
  rdd.sortBy((n) => n).distinct();
  expect(seen).toEqual([]);
  expect([rdd.take(2), [...seen]]).toEqual([
    [1, 2],
    [1, 2],
  ]);
  expect([rdd.count(), rdd.reduce(add), rdd.isEmpty(), seen]).toEqual([4, 10, false, [1, 2, 3, 4]]);
});

test('keys that only look alike stay apart, and copies come together', () => {
  const plain = [1, '1', 1n, '1n', Number.NaN, null, 'null', undefined, true, new Date(1), '', '\0null', [], {}];
  const keys = [
    ...plain,
    ...plain.map((key) => [key]),
    ...plain.map((a) => ({ a })),
    ['a,b'],
    ['a', 'b'],
    [[1], 2],
    [[1, 2]],
  ];
  expect(
    RDD.of([...keys, ...structuredClone(keys)])
      .countByValue()
      .collect(),
  ).toEqual(keys.map((key) => [key, 2]));
  expect(
    RDD.of(
      [
        { a: 0, b: 2 },
        { b: 2, a: -0 },
      ],
      2,
    )
      .distinct()
      .count(),
  ).toBe(1);
});

test('distinct agrees with deep equality under any partitioning', () => {
  const values = [fc.constantFrom(0, 1, 1n, '1', ',', '"1:a', null, undefined, Number.NaN)];
  const key = fc.anything({ values, key: fc.constantFrom('a', 'b'), maxDepth: 2, maxKeys: 2 });
  fc.assert(
    fc.property(fc.array(key, { maxLength: 40, size: 'max' }), fc.integer({ min: 1, max: 5 }), (keys, parts) => {
      const copies = structuredClone(keys);
      const firsts = copies.filter((one, i) => copies.findIndex((other) => isDeepStrictEqual(one, other)) === i);
      expect(RDD.of(keys, parts).distinct().count()).toBe(firsts.length);
    }),
  );
});

const loop = [];
loop.push(loop);
test.each([
  ['an instance of Map', new Map()],
  ['an instance of Plug', [new (class Plug {})()]],
  ['a function', { f: add }],
  ['a symbol', Symbol('s')],
  ['holds itself', loop],
])('refuses a key: %s', (what, key) => {
  expect(() =>
    RDD.of([[key, 1]])
      .reduceByKey(add)
      .collect(),
  ).toThrow(what);
});

test('partitionBy keeps equal keys together, wherever they came from', () => {
  const pairs = Array.from({ length: 200 }, (_, i) => [{ id: i % 50 }, i]);
  const idsOf = (rdd) => partitionsOf(rdd.partitionBy(4)).map((part) => new Set(part.map(([{ id }]) => id)));
  const ids = idsOf(RDD.of(pairs, 3));
  expect(ids.map(({ size }) => size).reduce(add)).toBe(50);
  expect(ids.every(({ size }) => size > 4)).toBe(true);
  expect(idsOf(RDD.of(pairs.toReversed()))).toEqual(ids);
  expect(
    partitionsOf(
      RDD.of([
        [1, 'a'],
        [0, 'b'],
      ]).partitionBy(2, (key) => key),
    ),
  ).toEqual([[[0, 'b']], [[1, 'a']]]);
  expect(() =>
    RDD.of([[2, 'a']])
      .partitionBy(2, (key) => key)
      .count(),
  ).toThrow('from 0 to 1');
});

test('another process puts keys in the same partitions', () => {
  const pairs = Array.from({ length: 40 }, (_, i) => [i % 2 ? `key ${i}` : { id: [i] }, i]);
  const program = `import { RDD } from 'plugwatch';
    console.log(JSON.stringify(RDD.of(${JSON.stringify(pairs)}).partitionBy(5).mapPartitions((all) => [all]).collect()));`;
  const printed = execFileSync(process.execPath, ['--input-type=module', '-e', program], { encoding: 'utf8' });
  expect(JSON.parse(printed)).toEqual(partitionsOf(RDD.of(pairs).partitionBy(5)));
});

test('sortBy is stable, and orders numbers, tuples and Dates by value', () => {
  expect(
    RDD.of([10, Number.NaN, 9, -1], 3)
      .sortBy((n) => n)
      .collect(),
  ).toEqual([-1, 9, 10, Number.NaN]);
  expect(
    RDD.of(['b', 'cc', 'a'])
      .sortBy((word) => word.length, false)
      .collect(),
  ).toEqual(['cc', 'b', 'a']);
  expect(
    RDD.of([10, 9, 2])
      .sortBy((n) => [n % 2, new Date(n)])
      .collect(),
  ).toEqual([2, 10, 9]);
  expect(() =>
    RDD.of([1, 'a'])
      .sortBy((key) => key)
      .collect(),
  ).toThrow("can't order");
});

test('refuses an empty reduce and impossible counts', () => {
  expect(() => RDD.of([]).reduce(add)).toThrow('isEmpty');
  expect(() => RDD.of([], 0)).toThrow('number of partitions');
  expect(() => RDD.of([]).take(-1)).toThrow('whole number');
});
