import { spawnSync } from 'node:child_process';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { tempFolder } from '../support/files.js';

const PROGRAM = `
import { StreamingContext } from 'plugwatch';

const context = new StreamingContext({ batchInterval: '1s' });
const words = context.queueStream([['a', 'b'], ['a']]).map((word): [string, number] => [word, 1]);

words
  .reduceByKeyAndWindow((a, b) => a + b, { window: '2s', slide: '1s', inverse: (a, b) => a - b })
  .foreachRDD((rdd, time) => console.log(time, rdd.collect()));

words
  .updateStateByKey<number>((values, total) => (total ?? 0) + values.length)
  .print();

await context.runBatches(4);
`;

const CLAIMS = `
import { type DStream, RDD } from 'plugwatch';

type Same<A, B> = (<X>() => X extends A ? 1 : 2) extends <X>() => X extends B ? 1 : 2 ? true : false;
declare function holds<Expected>(): <T>(of: DStream<T> | RDD<T>) => Same<T, Expected>;
declare const words: DStream<[string, number]>;
declare const frozen: DStream<readonly [string, boolean]>;
declare const maybe: DStream<string | null>;

export const claims: true[] = [
  holds<[string, number]>()(words.updateStateByKey<number>((values, total = 0) => total + values[0])),
  holds<[string, boolean[]]>()(frozen.updateStateByKey((values, all: boolean[] = []) => all.concat(values))),
  holds<[string, boolean]>()(frozen.reduceByKeyAndWindow((a, b) => a || b, { window: '1s' })),
  holds<[string, [number, boolean | undefined]]>()(words.leftOuterJoin(frozen)),
  holds<[string, string]>()(words.mapValues((n) => n.toFixed())),
  holds<string>()(maybe.filter((word) => word !== null)),
  holds<[string, number]>()(maybe.map((word) => word ?? '').map<[string, number]>((word) => [word, 1]).reduceByKey(Math.max)),
  holds<['a', 1[]]>()(RDD.of([['a', 1] as const]).groupByKey()),
];
// @ts-expect-error: not pairs
maybe.reduceByKey((a) => a);
// @ts-expect-error: not pairs
maybe.updateStateByKey<number>(() => 1);
// @ts-expect-error: another type of value
words.reduceByKeyAndWindow((a, b) => a + b, { window: '1s', inverse: () => 'text' });
// @ts-expect-error: internal
words.node;
`;

test('a strict program compiles against the published types, and runs', () => {
  const cwd = tempFolder();
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(resolve('.'), join(cwd, 'node_modules/plugwatch'), 'junction');
  writeFileSync(join(cwd, 'program.mts'), PROGRAM);
  writeFileSync(join(cwd, 'claims.mts'), CLAIMS);
  const compilerOptions = { strict: true, module: 'NodeNext', target: 'ES2022', types: [], skipLibCheck: false };
  writeFileSync(join(cwd, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: ['program.mts', 'claims.mts'] }));
  const node = (script) =>
    spawnSync(process.execPath, [script], { cwd, encoding: 'utf8', env: { ...process.env, FORCE_COLOR: '0' } });

  expect(node(resolve('node_modules/typescript/bin/tsc'))).toMatchObject({ stdout: '', status: 0 });
  const { stdout } = node('program.mjs');
  expect(stdout.match(/^\d.*/gm)).toEqual([
    "1000 [ [ 'a', 1 ], [ 'b', 1 ] ]",
    "2000 [ [ 'a', 2 ], [ 'b', 1 ] ]",
    "3000 [ [ 'a', 1 ] ]",
    '4000 []',
  ]);
  expect(stdout).toMatch(/Time: 4000 ms\n-+\n\[ 'a', 2 \]\n\[ 'b', 1 \]\n/);
});
