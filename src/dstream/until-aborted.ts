import { setTimeout as sleep } from 'node:timers/promises';

/** What the promise gives, or undefined as soon as `signal` is aborted. */
export function unlessAborted<T>(promise: Promise<T>, signal: AbortSignal): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const giveUp = (): void => resolve(undefined);
    if (signal.aborted) giveUp();
    signal.addEventListener('abort', giveUp);
    promise.then(resolve, reject).finally(() => signal.removeEventListener('abort', giveUp));
  });
}

/** The items of `source` until `signal` is aborted, even if it is then waiting for a pipe that says nothing. */
export async function* untilAborted<T>(source: AsyncIterable<T>, signal: AbortSignal): AsyncGenerator<T> {
  const iterator = source[Symbol.asyncIterator]();
  try {
    while (!signal.aborted) {
      const next = await unlessAborted(iterator.next(), signal);
      if (!next || next.done) return;
      yield next.value;
    }
  } finally {
    iterator.return?.().catch(() => {});
  }
}

/** Keeps the process alive until `signal` is aborted. */
export async function waitForAbort(signal: AbortSignal): Promise<void> {
  while (!signal.aborted) await sleep(86_400_000, undefined, { signal }).catch(() => {});
}
