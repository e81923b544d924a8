import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import type { Answer, Answerer, Kind, Questions } from '../energy/questions.js';
import type { Place } from './writer-thread.js';

export type Request = { kind: Kind; question: Questions[Kind] } | 'cancel';
export type Reply = { answer: unknown } | { failure: string };

/** Has the thread of question-worker.ts answer from an archive. If that thread dies, the next question gets a new one. */
export class QuestionThread implements Answerer {
  readonly #place: Place;
  #worker: Worker | undefined;
  #settle: ((reply: Reply) => void) | undefined;

  constructor(place: Place) {
    this.#place = place;
    this.#worker = this.#start();
  }

  async ask<Asked extends Kind>(kind: Asked, question: Questions[Asked], signal: AbortSignal): Promise<Answer<Asked>> {
    this.#worker ??= this.#start();
    const post = (request: Request): void => this.#worker?.postMessage(request);
    const cancel = (): void => post('cancel');
    signal.addEventListener('abort', cancel);
    const reply = await new Promise<Reply>((settle) => {
      this.#settle = settle;
      post({ kind, question });
    });
    signal.removeEventListener('abort', cancel);
    if ('failure' in reply) throw new Error(reply.failure);
    return reply.answer as Answer<Asked>;
  }

  async close(): Promise<void> {
    await this.#worker?.terminate();
  }

  #start(): Worker {
    const script = createRequire(import.meta.url).resolve('#question-worker');
    const worker = new Worker(script, { workerData: this.#place, execArgv: [] });
    const end = (cause: string): void => {
      if (this.#worker !== worker) return;
      this.#worker = undefined;
      this.#settle?.({ failure: `the thread that reads ${this.#place.path} has ended (${cause}); ask again` });
    };
    worker
      .on('message', (reply: Reply) => this.#settle?.(reply))
      .on('error', (error: Error) => end(error.message))
      .on('exit', (status) => end(`status ${status}`))
      .unref();
    return worker;
  }
}
