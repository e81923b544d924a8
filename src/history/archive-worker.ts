// The thread that changes an archive's files, so that the job's own only appends to the spool.
import { parentPort, workerData } from 'node:worker_threads';
import { InputError } from '../readings/errors.js';
import { FileTimes } from './file-times.js';
import { ArchiveFolder } from './folder.js';
import { Publisher } from './publish.js';
import { Retention } from './retention.js';
import { upgrade } from './upgrade.js';
import type { Reply, Task } from './writer-thread.js';

const reply = (message: Reply): void => parentPort?.postMessage(message);
const notice = (text: string): void => reply({ notice: text });

const folder = new ArchiveFolder(workerData as string);
const times = new FileTimes();
const publisher = new Publisher(folder, times);
const retention = new Retention(folder, times, notice);

async function perform(task: Task): Promise<void> {
  if (task.kind === 'upgrade') upgrade(folder, notice);
  else if (task.kind === 'publish') await publisher.publish(task.segment);
  else await retention.expire(task);
}

let latest = Promise.resolve(true);

// Tasks run in turn, and none after one has failed: their segments wait in the spool for the next run.
parentPort?.on('message', (task: Task) => {
  latest = latest.then(async (isSound) => {
    if (!isSound) return false;
    try {
      await perform(task);
      reply({ repeats: publisher.repeats });
      return true;
    } catch (error) {
      const { message, code } = error as NodeJS.ErrnoException;
      reply({ failure: { message, code, isInputError: error instanceof InputError } });
      return false;
    }
  });
});
