/** Consecutive batches of one stream: `batches[i]` ended at `times[i]`. */
export interface Segment {
  readonly times: readonly number[];
  readonly batches: readonly (readonly unknown[])[];
}

/** Changes that take effect together or not at all. Each is copied when it is given. */
export interface Transaction {
  /** `value` is plain data: what `structuredClone` can copy. */
  put(key: string, value: unknown): void;
  /** Returns the stored size in bytes. */
  putSegment(key: string, segment: Segment): number;
  delete(key: string): void;
  /** Resolves once the changes would survive a power cut. */
  commit(): Promise<void>;
}

/** Where a checkpoint is kept. Nothing in it changes until a transaction commits. */
export interface CheckpointStore {
  /** Hands over, once, all that it held when it was opened. */
  load(): Map<string, unknown>;
  begin(): Transaction;
  close(): Promise<void>;
}

/** State of your own that commits together with the batches, such as how much of a file has been written. */
export interface Checkpointed<Saved> {
  /** Called between batches. Returns plain data, or undefined if nothing has changed since the last call. */
  save(): Saved | undefined;
  /** Called before the first batch, if the checkpoint holds a saved value. It may throw to refuse that value. */
  restore(saved: Saved): void;
  /** Makes durable all that `save` has just described. The commit waits for it. */
  sync?(): Promise<void>;
  /** Called once what `save` last returned is safe in the checkpoint. */
  committed?(): void;
}

/** The values whose keys start with `prefix`. */
export function entriesUnder<Value>(saved: ReadonlyMap<string, unknown>, prefix: string): [string, Value][] {
  return [...saved].filter((entry): entry is [string, Value] => entry[0].startsWith(prefix));
}
