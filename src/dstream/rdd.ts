import { checkedPair, type Pair, type Reducer } from './keys/pair.js';
import { cogroup } from './operators/cogroup.js';
import { countByValue } from './operators/count-by-value.js';
import { checkedIterable, flatMap } from './operators/flat-map.js';
import { groupByKey } from './operators/group-by-key.js';
import { join, orMissing } from './operators/join.js';
import { partitionBy } from './operators/partition-by.js';
import { checkedCount, collect, runOf } from './operators/partitions.js';
import { reduce } from './operators/reduce.js';
import { reduceByKey } from './operators/reduce-by-key.js';
import { type SortKey, sortBy } from './operators/sort-by.js';
import { take } from './operators/take.js';

/**
 * One batch of a stream: a lazy, partitioned, read-only collection. Nothing is computed until `collect`, `count`,
 * `reduce` or `take` asks. Keys compare by value, and may be primitives, Dates, arrays or plain objects of those.
 */
export class RDD<T> {
  /** The number of partitions. */
  readonly numPartitions: number;
  readonly #compute: (partition: number) => readonly T[];
  #cached: (readonly T[] | undefined)[] | undefined;

  /** An RDD whose partitions `compute` gives when they are needed. For elements at hand, use `RDD.of`. */
  constructor(numPartitions: number, compute: (partition: number) => readonly T[]) {
    this.numPartitions = checkedCount(numPartitions, 'the number of partitions', 1);
    this.#compute = compute;
  }

  /** An RDD of these elements, cut into consecutive partitions. Spark calls this `parallelize`. */
  static of<T>(elements: readonly T[], numPartitions: number = 1): RDD<T> {
    return new RDD(numPartitions, (index) => runOf(elements, index, numPartitions));
  }

  /** @internal */
  partition(index: number): readonly T[] {
    if (!this.#cached) return this.#compute(index);
    this.#cached[index] ??= this.#compute(index);
    return this.#cached[index];
  }

  /** Keeps each partition once it is computed. */
  cache(): this {
    this.#cached ??= [];
    return this;
  }

  /** Applies `f` to each element. */
  map<U>(f: (element: T) => U): RDD<U> {
    return this.#narrow((elements) => elements.map((element) => f(element)));
  }

  /** Replaces each element with all that `f` gives for it. */
  flatMap<U>(f: (element: T) => Iterable<U>): RDD<U> {
    return this.#narrow((elements) => flatMap(elements, f));
  }

  /** The elements that pass the test. */
  filter<U extends T>(test: (element: T) => element is U): RDD<U>;
  filter(test: (element: T) => unknown): RDD<T>;
  filter(test: (element: T) => unknown): RDD<T> {
    return this.#narrow((elements) => elements.filter((element) => test(element)));
  }

  /** Replaces each partition with what `f` gives for it. */
  mapPartitions<U>(f: (elements: T[], index: number) => Iterable<U>): RDD<U> {
    return this.#narrow((elements, index) => Array.from(checkedIterable(f(elements.slice(), index))));
  }

  /** Each element once. Elements compare as keys do. */
  distinct(numPartitions: number = this.numPartitions): RDD<T> {
    return this.countByValue(numPartitions).map(([element]) => element);
  }

  /** Each distinct element with the number of times that it occurs. */
  countByValue(numPartitions: number = this.numPartitions): RDD<[T, number]> {
    return hashed(numPartitions, () => countByValue(this.collect()));
  }

  /** The partitions of this RDD, then those of the others. */
  union(...others: RDD<T>[]): RDD<T> {
    const parts: (() => readonly T[])[] = [];
    for (const rdd of [this, ...others]) {
      for (let index = 0; index < rdd.numPartitions; index++) parts.push(() => rdd.partition(index));
    }
    return new RDD(parts.length, (index) => parts[index]());
  }

  /** The elements in the order of what `f` gives for them. Equal ones keep their order. */
  sortBy(f: (element: T) => SortKey, ascending: boolean = true, numPartitions: number = this.numPartitions): RDD<T> {
    let sorted: T[] | undefined;
    return new RDD(numPartitions, (index) => {
      sorted ??= sortBy(this.collect(), f, ascending);
      return runOf(sorted, index, numPartitions);
    });
  }

  /** Applies `f` to each pair's value. */
  mapValues<K, V, U>(this: RDD<Pair<K, V>>, f: (value: V) => U): RDD<[K, U]> {
    return this.map((pair) => [checkedPair(pair)[0], f(pair[1])]);
  }

  /** Puts equal keys in one partition: the one that `partitioner` gives, by default from a hash of the key. */
  partitionBy<K, V>(this: RDD<Pair<K, V>>, numPartitions: number, partitioner?: (key: K) => number): RDD<[K, V]> {
    const choose = partitioner && ((key: K): number => partitioner(key));
    return shuffled(numPartitions, () => partitionBy(this.collect() as [K, V][], numPartitions, choose));
  }

  /** Each key with its values combined by `f`. */
  reduceByKey<K, V>(this: RDD<Pair<K, V>>, f: Reducer<V>, numPartitions: number = this.numPartitions): RDD<[K, V]> {
    return hashed(numPartitions, () => reduceByKey(this.collect(), f));
  }

  /** Each key with its values, in order. */
  groupByKey<K, V>(this: RDD<Pair<K, V>>, numPartitions: number = this.numPartitions): RDD<[K, V[]]> {
    return hashed(numPartitions, () => groupByKey(this.collect()));
  }

  /** Each key of either RDD with its values in this one and its values in the other. */
  cogroup<K, V, W>(this: RDD<Pair<K, V>>, other: RDD<Pair<K, W>>, numPartitions?: number): RDD<[K, [V[], W[]]]> {
    const count = numPartitions ?? Math.max(this.numPartitions, other.numPartitions);
    return hashed(count, () => cogroup(this.collect(), other.collect()));
  }

  /** A pair for every combination of values that share a key. */
  join<K, V, W>(this: RDD<Pair<K, V>>, other: RDD<Pair<K, W>>, numPartitions?: number): RDD<[K, [V, W]]> {
    return this.cogroup(other, numPartitions).flatMap(([key, [left, right]]) => join(key, left, right));
  }

  /** Like `join`, and keys that only this RDD has are paired with undefined. */
  leftOuterJoin<K, V, W>(
    this: RDD<Pair<K, V>>,
    other: RDD<Pair<K, W>>,
    numPartitions?: number,
  ): RDD<[K, [V, W | undefined]]> {
    return this.cogroup(other, numPartitions).flatMap(([key, [left, right]]) => join(key, left, orMissing(right)));
  }

  /** Like `join`, and keys that only the other RDD has are paired with undefined. */
  rightOuterJoin<K, V, W>(
    this: RDD<Pair<K, V>>,
    other: RDD<Pair<K, W>>,
    numPartitions?: number,
  ): RDD<[K, [V | undefined, W]]> {
    return this.cogroup(other, numPartitions).flatMap(([key, [left, right]]) => join(key, orMissing(left), right));
  }

  /** Like `join`, and keys that only one side has are paired with undefined. */
  fullOuterJoin<K, V, W>(
    this: RDD<Pair<K, V>>,
    other: RDD<Pair<K, W>>,
    numPartitions?: number,
  ): RDD<[K, [V | undefined, W | undefined]]> {
    return this.cogroup(other, numPartitions).flatMap(([key, [left, right]]) =>
      join(key, orMissing(left), orMissing(right)),
    );
  }

  /** Every element, partition by partition, in a new array. */
  collect(): T[] {
    return collect(this);
  }

  /** The number of elements. */
  count(): number {
    let count = 0;
    for (let index = 0; index < this.numPartitions; index++) count += this.partition(index).length;
    return count;
  }

  /** Whether there is no element. */
  isEmpty(): boolean {
    return this.take(1).length === 0;
  }

  /** All elements combined by `f`. It throws if there are none. */
  reduce(f: (a: T, b: T) => T): T {
    const total = reduce(this.collect(), f);
    if (total.length === 0) throw new RangeError("an empty RDD can't be reduced; check isEmpty() first");
    return total[0];
  }

  /** The first `count` elements. It computes only the partitions that it needs. */
  take(count: number): T[] {
    return take(this, count);
  }

  #narrow<U>(f: (elements: readonly T[], index: number) => readonly U[]): RDD<U> {
    return new RDD(this.numPartitions, (index) => f(this.partition(index), index));
  }
}

/** An RDD whose partitions each depend on all of the input, so they are computed together and once. */
function shuffled<T>(numPartitions: number, compute: () => (readonly T[])[]): RDD<T> {
  let parts: (readonly T[])[] | undefined;
  return new RDD(numPartitions, (index) => {
    parts ??= compute();
    return parts[index];
  });
}

function hashed<P extends Pair>(numPartitions: number, compute: () => P[]): RDD<P> {
  return shuffled(numPartitions, () => (numPartitions === 1 ? [compute()] : partitionBy(compute(), numPartitions)));
}
