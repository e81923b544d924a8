import { randomUUID } from 'node:crypto';
import { open, readFile, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { KafkaClient } from '../kafka/client.js';
import type { OutMessage } from '../kafka/messages.js';
import { Transactions } from '../kafka/transactions.js';
import { partitionOf } from '../kafka/writer.js';
import { type ResultRow, resultRows, type WindowResult } from '../models/results.js';
import type { Progress, Sink } from './sink.js';

const ID_FILE = 'kafka-out-id';
export const MISSING_TOPIC_MEND = "check its name, or make it with Kafka's tools";
/** The job waits while so many rows do. */
const WAITING_ROWS = 10_000;

/** Rows as JSON, keyed by house, for the client's topic. */
export async function resultMessages(rows: readonly ResultRow[], client: KafkaClient): Promise<OutMessage[]> {
  const partitions = await client.requireTopic(MISSING_TOPIC_MEND);
  return rows.map((row) => {
    const key = String(row.house);
    return { partition: partitionOf(key, partitions), key, value: JSON.stringify(row) };
  });
}

/** What a job is waiting for while it can't write to the client's topic. */
export function troubleOf({ address, trouble }: KafkaClient): Sink['trouble'] {
  return trouble === undefined ? undefined : { name: address.name, cause: trouble };
}

/**
 * Results in transactions of whole batches. The checkpoint commits only after Kafka has, so a restart may repeat
 * batches and never skips one. Each transaction also commits its last batch's step, as the offset of a group of the
 * sink's own, and batches up to there are left out.
 */
export class KafkaSink implements Sink {
  readonly progress: Progress<undefined> = { save: () => undefined, restore: () => {}, sync: () => this.#flushed };
  readonly #connect: () => Promise<KafkaClient>;
  readonly #checkpoint: string | undefined;
  /** A step is a whole number that rises from batch to batch. */
  readonly #waiting: { step: number; rows: ResultRow[] }[] = [];
  #waitingRows = 0;
  #client: KafkaClient | undefined;
  #transactions: Transactions | undefined;
  #writtenStep = -1;
  /** Resolves when all that was written so far is committed. */
  #flushed: Promise<void> = Promise.resolve();
  #failure: unknown;

  constructor(connect: () => Promise<KafkaClient>, checkpoint: string | undefined) {
    this.#connect = connect;
    this.#checkpoint = checkpoint;
  }

  get trouble(): Sink['trouble'] {
    return this.#client && troubleOf(this.#client);
  }

  /** Checks the broker and the topic. Call it before the job, so as not to learn of them at the first result. */
  async open(): Promise<KafkaClient> {
    if (this.#client) return this.#client;
    const client = await this.#connect();
    await client.requireTopic(MISSING_TOPIC_MEND);
    this.#client = client;
    return client;
  }

  async write(results: readonly WindowResult[], setBackBy: number = 0): Promise<void> {
    if (this.#failure) throw this.#failure;
    const rows = results.flatMap(resultRows);
    if (rows.length === 0) return;
    this.#waitingRows += rows.length;
    if (this.#waiting.push({ step: results[0].end + setBackBy, rows }) === 1) {
      this.#flushed = this.#flushed.then(() => this.#flush());
      this.#flushed.catch((error) => {
        this.#failure = error;
      });
    }
    if (this.#waitingRows >= WAITING_ROWS) await this.#flushed;
  }

  async close(complete: boolean): Promise<void> {
    try {
      await this.#flushed;
    } catch (error) {
      if (complete) throw error;
    } finally {
      this.#transactions?.close();
    }
  }

  async #flush(): Promise<void> {
    const client = await this.open();
    if (!this.#transactions) {
      const [id, { topic }] = [await this.#id(), client.address];
      this.#transactions = new Transactions(client, { id, topic, place: { group: id, topic, partitions: [0] } });
      this.#writtenStep = (await this.#transactions.takeOver())[0]?.offset ?? -1;
    }
    this.#waitingRows = 0;
    const batches = this.#waiting.splice(0).filter(({ step }) => step > this.#writtenStep);
    if (batches.length === 0) return;
    const { step } = batches[batches.length - 1];
    const messages = await resultMessages(
      batches.flatMap(({ rows }) => rows),
      client,
    );
    await this.#transactions.commit(messages, [{ partition: 0, offset: step, metadata: { version: 1 } }]);
    this.#writtenStep = step;
  }

  /** It has a file of its own, since it must be on disk before the first transaction, which precedes the first commit. */
  async #id(): Promise<string> {
    const fresh = `plugwatch-out-${randomUUID()}`;
    if (this.#checkpoint === undefined) return fresh;
    const path = join(this.#checkpoint, ID_FILE);
    try {
      return await readFile(path, 'utf8');
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
    }
    await writeFile(`${path}.new`, fresh, { flush: true });
    await rename(`${path}.new`, path);
    if (process.platform === 'win32') return fresh;
    const folder = await open(this.#checkpoint);
    await folder.sync().finally(() => folder.close());
    return fresh;
  }
}
