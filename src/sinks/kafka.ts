import { randomUUID } from 'node:crypto';
import { open, readFile, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { KafkaClient } from '../kafka/client.js';
import type { Step, StepWriter } from '../kafka/transactions.js';
import { resultRows, type WindowResult } from '../models/results.js';
import type { Progress, Sink } from './sink.js';

const ID_FILE = 'kafka-out-id';
/** The job waits while so many rows do. */
const WAITING_ROWS = 10_000;

/**
 * Results as JSON messages keyed by house, in transactions of whole batches. The checkpoint commits only after
 * Kafka has, so a restart may repeat batches and never skips one. The writer leaves the repeated ones out.
 */
export class KafkaSink implements Sink {
  readonly progress: Progress<undefined> = { save: () => undefined, restore: () => {}, sync: () => this.#flushed };
  readonly #connect: () => Promise<KafkaClient>;
  readonly #checkpoint: string | undefined;
  readonly #waiting: Step[] = [];
  #waitingRows = 0;
  #client: KafkaClient | undefined;
  #writer: StepWriter | undefined;
  /** Resolves when all that was written so far is committed. */
  #flushed: Promise<void> = Promise.resolve();
  #failure: unknown;

  constructor(connect: () => Promise<KafkaClient>, checkpoint: string | undefined) {
    this.#connect = connect;
    this.#checkpoint = checkpoint;
  }

  /** Checks the broker and the topic. Call it before the job, so as not to learn of them at the first result. */
  async open(): Promise<KafkaClient> {
    if (this.#client) return this.#client;
    const client = await this.#connect();
    await client.requireTopic("check its name, or make it with Kafka's tools");
    this.#client = client;
    return client;
  }

  async write(results: readonly WindowResult[], setBackBy: number = 0): Promise<void> {
    if (this.#failure) throw this.#failure;
    const messages = results.flatMap(resultRows).map((row) => ({ key: String(row.house), value: JSON.stringify(row) }));
    if (messages.length === 0) return;
    this.#waitingRows += messages.length;
    if (this.#waiting.push({ step: results[0].end + setBackBy, messages }) === 1) {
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
      await this.#writer?.close();
    }
  }

  async #flush(): Promise<void> {
    const { StepWriter } = await import('../kafka/transactions.js');
    this.#writer ??= new StepWriter(await this.open(), await this.#id());
    this.#waitingRows = 0;
    await this.#writer.write(this.#waiting.splice(0));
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
