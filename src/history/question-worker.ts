// The thread that answers the server's questions about an archive, so that none of them holds up a batch.
import { parentPort, workerData } from 'node:worker_threads';
import { answer } from '../energy/questions.js';
import type { Reply, Request } from './question-thread.js';
import { ArchiveReader } from './summaries/archive-reader.js';
import type { Place } from './writer-thread.js';

const reply = (message: Reply): void => parentPort?.postMessage(message);

const { path, phases } = workerData as Place;
const reader = new ArchiveReader(path, phases);
let running = new AbortController();
// Summaries that are missing are made before anyone asks. If that fails, the first question is told why.
const prepared = reader.read(new AbortController().signal, async () => {}).catch(() => {});

parentPort?.on('message', async (request: Request) => {
  if (request === 'cancel') return running.abort();
  running = new AbortController();
  const { signal } = running;
  await prepared;
  try {
    reply({ answer: await reader.read(signal, (store) => answer(store, request.kind, request.question)) });
  } catch (error) {
    reply({ failure: (error as Error).message });
  }
});
