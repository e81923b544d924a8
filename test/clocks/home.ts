// One home's live job, whose machine has a clock that the test sets.
import { join } from 'node:path';
import { expect } from 'vitest';
import { archiveRows } from '../history/archive-rows.js';
import { tinyBroker } from '../support/broker.js';
import { tempFolder } from '../support/files.js';
import { fakeMachine, routesOf } from '../support/machine.js';

const QUICK = '--interval 200ms --window 1s --model mean --format ndjson --http 0 --checkpoint state --archive past';

export const until = (read) => expect.poll(read, { timeout: 20_000, interval: 25 });

export async function newHome() {
  const [folder, broker, machine] = [tempFolder(), await tinyBroker(), fakeMachine()];

  async function start(args) {
    const job = machine.start(['receive', ...QUICK.split(' '), ...args], { cwd: folder });
    const results = () => job.text.stdout.split('\n').slice(0, -1).map(JSON.parse);
    /** How far the latest result is from the true time, in whole minutes. */
    const lead = () => Math.round((results().at(-1)?.window_end * 1000 - machine.now()) / 60_000) + 0;
    return { ...job, ...(await routesOf(job)), output: job.text, results, lead };
  }

  return {
    folder,
    broker,
    machine,
    start,
    async startMqtt(args = []) {
      const job = await start(['--from', broker.url, '--resample', '200ms', ...args]);
      await job.waitFor(/connected to/);
      return job;
    },
    /** As `[start, house, household, plug, end, watts]`. */
    holds: async () => (await archiveRows(join(folder, 'past'), ['holds'])).holds.map((row) => JSON.parse(row)),
    /** As `[time, house, household, plug, watts]`. */
    readings: async () => (await archiveRows(join(folder, 'past'))).readings.map((row) => JSON.parse(row)),
  };
}
