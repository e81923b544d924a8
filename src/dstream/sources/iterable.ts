import type { Source } from '../source.js';

/** The items of any iterable. It is pulled only as fast as the job has room. */
export function iterableSource<T>(items: AsyncIterable<T> | Iterable<T>): Source<readonly T[]> {
  return {
    name: 'iterableStream',
    async run(output): Promise<void> {
      const stopped = new Promise<void>((resolve) => output.signal.addEventListener('abort', () => resolve()));
      const pull = async (): Promise<void> => {
        let turnEnds = performance.now() + 10;
        for await (const item of items) {
          if (output.signal.aborted) return;
          await output.push([item]);
          if (performance.now() >= turnEnds) {
            // An iterable that never waits would otherwise keep the clock's timer from ever firing.
            await new Promise(setImmediate);
            turnEnds = performance.now() + 10;
          }
          // An item pulled after the stop would be lost.
          if (output.signal.aborted) return;
        }
      };
      await Promise.race([pull(), stopped]);
    },
  };
}
