import { expect, test } from 'vitest';
import { idleTime } from '../../src/cluster/kafka/idle-time.js';

const SETTINGS = { interval: 1000, lateness: 200 };
const CLOCK = { now: 50_000, latestLikely: 60_000 };
const peer = (state, isMarked) => (reached) => ({ state, reached, isMarked });
const [idle, active, blocked] = ['idle', 'active', 'blocked'].map((state) => peer(state, false));
const [sent, sentIdle] = [peer('active', true), peer('idle', true)];

test.each([
  ['follows the slowest that is not idle', [idle(1), active(9000), active(7000), idle(3000)], 7000],
  ['waits for one that has had nothing yet', [idle(1), active(9000), active(null)], -Infinity],
  ['waits for one behind an open transaction', [idle(1), active(9000), blocked(2000)], 2000],
  ["closes the latest reading's batch when all are idle", [idle(null), idle(7300), idle(3000)], 8200],
  ['stays when no partition has had a reading', [idle(null), idle(null)], -Infinity],
  ["waits for a sender's marks", [idle(null), sent(9000)], -Infinity],
  ['waits for a sender that has paused', [sentIdle(9000), sentIdle(9000)], -Infinity],
  ['follows another producer once a sender has stopped', [sentIdle(2000), active(9000)], 9000],
  ["follows this machine's clock rather than one that is ahead", [idle(49_000), active(900_000)], 50_000],
  ['follows a clock that is ahead if no reading speaks against it', [idle(null), active(900_000)], 900_000],
])('an idle partition %s', (_, peers, time) => {
  expect(idleTime(peers, SETTINGS, CLOCK)).toBe(time);
});
