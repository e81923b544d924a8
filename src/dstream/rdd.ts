/** One batch of a stream: a lazy, partitioned, read-only collection. */
export class RDD<T> {
  /** The number of partitions. */
  readonly numPartitions: number;
  readonly #compute: (partition: number) => readonly T[];
  #cached: (readonly T[] | undefined)[] | undefined;

  constructor(numPartitions: number, compute: (partition: number) => readonly T[]) {
    this.numPartitions = numPartitions;
    this.#compute = compute;
  }

  /** An RDD of one partition. */
  static of<T>(elements: readonly T[]): RDD<T> {
    return new RDD(1, () => elements);
  }

  /** The elements of one partition. */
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

  map<U>(f: (element: T) => U): RDD<U> {
    return new RDD(this.numPartitions, (index) => this.partition(index).map((element) => f(element)));
  }

  union(...others: RDD<T>[]): RDD<T> {
    const parts = [this, ...others].flatMap((rdd) =>
      Array.from({ length: rdd.numPartitions }, (_, index) => () => rdd.partition(index)),
    );
    return new RDD(parts.length, (index) => parts[index]());
  }

  collect(): T[] {
    const all: T[] = [];
    for (let index = 0; index < this.numPartitions; index++) for (const one of this.partition(index)) all.push(one);
    return all;
  }
}
