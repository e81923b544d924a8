import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeMessage } from '../../src/kafka/messages.js';
import { allocateRows } from '../../src/readings/rows.js';
import { merge } from '../../src/receiver/kafka/merge.js';
import { Partition } from '../../src/receiver/kafka/partition.js';
import { Packer } from '../../src/sender/kafka-packer.js';

const PARTITIONS = 3;
const recordings = fc.array(
  fc.record({ house: fc.nat(6), step: fc.integer({ min: -3, max: 4 }), isLastOfCue: fc.boolean() }),
  { maxLength: 60, size: 'max' },
);

/** Each partition's messages, and for each row the latest time up to it, which decides whether it is late. */
function pack(recording) {
  const packer = new Packer(PARTITIONS);
  const [messages, latest] = [[], []];
  let time = 1000;
  for (const [id, { house, step, isLastOfCue }] of recording.entries()) {
    time += step;
    latest.push(Math.max(time, latest.at(-1) ?? 0));
    packer.add(house % PARTITIONS, String(house), time, Buffer.from(`${id},${time},${house}\n`));
    if (isLastOfCue && id % 4 === 0) messages.push(...packer.take('time'));
  }
  const logs = Array.from({ length: PARTITIONS }, () => []);
  for (const message of [...messages, ...packer.take('end')]) {
    const { kind, lines = '', time: mark } = decodeMessage({ ...message, value: Buffer.from(message.value) });
    const fields = (lines.toString().match(/.+/g) ?? []).map((line) => line.split(','));
    const rows = allocateRows(fields.length);
    for (const [i, [id, time, house]] of fields.entries()) {
      expect(house).toBe(message.key);
      [rows.keys[i], rows.times[i]] = [id, time];
    }
    logs[message.partition].push({ offset: logs[message.partition].length, timestamp: 0, kind, rows, mark, future: 0 });
  }
  return { logs, latest };
}

function watcher(seen) {
  let reached = 0;
  const time = (to) => {
    reached = Math.max(reached, to);
  };
  const rows = ({ keys, times }) => {
    for (const [i, id] of keys.entries()) {
      time(times[i]);
      seen.push([id, reached]);
    }
  };
  return { time, rows, finished() {} };
}

const byId = (seen) => seen.sort(([a], [b]) => a - b);

test("a partition's log alone tells the recording's time at each of its rows", () => {
  fc.assert(
    fc.property(recordings, (recording) => {
      const { logs, latest } = pack(recording);
      const seen = [];
      for (const log of logs) {
        const output = watcher(seen);
        for (const { mark, rows } of log) mark === undefined ? output.rows(rows) : output.time(mark);
        expect(log.at(-1)).toMatchObject({ kind: 'end', mark: latest.at(-1) ?? 0 });
      }
      expect(byId(seen)).toEqual([...latest.entries()]);
    }),
  );
});

test('so does the merge, in whatever order partitions are fetched and wherever it is resumed', () => {
  const turns = fc.array(fc.tuple(fc.nat(PARTITIONS - 1), fc.nat(4), fc.boolean()), { maxLength: 40, size: 'max' });
  fc.assert(
    fc.property(recordings, turns, (recording, turns) => {
      const { logs, latest } = pack(recording);
      const seen = [];
      const output = watcher(seen);
      let partitions = logs.map((_, index) => new Partition(index, 0));
      for (const [index, count, isResumed] of [...turns, ...logs.map((_, index) => [index, Infinity, false])]) {
        if (isResumed) partitions = partitions.map(({ index, position }) => new Partition(index, position));
        const partition = partitions[index];
        const entries = logs[index].slice(partition.next, partition.next + count);
        for (const entry of entries) partition.add(entry, false);
        partition.fetched(partition.next + entries.length, logs[index].length, 60_000);
        merge(partitions, true, output);
      }
      expect(byId(seen)).toEqual([...latest.entries()]);
    }),
  );
});

test('runs of one-row messages give each row once, however they are cut again after a restart', () => {
  const steps = fc.array(fc.tuple(fc.nat(PARTITIONS - 1), fc.nat(3), fc.nat(30)), { maxLength: 80, size: 'max' });
  const turns = fc.array(fc.tuple(fc.nat(PARTITIONS - 1), fc.nat(9), fc.boolean()), { maxLength: 40, size: 'max' });
  fc.assert(
    fc.property(steps, turns, (steps, turns) => {
      let time = 1e12;
      const logs = Array.from({ length: PARTITIONS }, () => []);
      // Each log begins and ends with enough rows to outvote a wrong clock.
      const around = logs.flatMap((_, index) => Array(4).fill([index, 0, 1]));
      const expected = { seen: [], future: 0 };
      for (const [id, [index, step, luck]] of [...around, ...steps, ...around].entries()) {
        time += step;
        const isWrong = luck === 0 && logs[index].slice(-3).every((row) => row.time <= time);
        logs[index].push({ id, time: isWrong ? time + 1e9 : time });
        if (isWrong) expected.future++;
        else expected.seen.push(id);
      }
      const found = { seen: [], future: 0 };
      const output = {
        ...watcher(found.seen),
        finished({ future }) {
          found.future += future;
        },
      };
      let partitions = logs.map((_, index) => new Partition(index, 0));
      for (const [index, count, isResumed] of [...turns, ...logs.map((_, index) => [index, Infinity, false])]) {
        if (isResumed) partitions = partitions.map(({ index, position }) => new Partition(index, position));
        const partition = partitions[index];
        const fetched = logs[index].slice(partition.next, partition.next + count);
        const run = fetched.map((_, i) => ({ offset: partition.next + i, timestamp: 0 }));
        const rows = allocateRows(run.length);
        for (const [i, { id, time }] of fetched.entries()) [rows.keys[i], rows.times[i]] = [id, time];
        if (run.length > 0) partition.add({ ...run[0], kind: 'other', rows, run, future: 0 }, true);
        partition.fetched(partition.next + run.length, logs[index].length, 60_000);
        merge(partitions, true, output);
      }
      merge(partitions, false, output);
      expect([byId(found.seen).map(([id]) => id), found.future]).toEqual([expected.seen, expected.future]);
    }),
  );
});
