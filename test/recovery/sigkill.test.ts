import { expect, test, vi } from 'vitest';
import { tempFile } from '../support/files.js';
import { expectExactRecovery } from './crashes.js';
import { untidy } from './recordings.js';

vi.setConfig({ testTimeout: 240_000 });

const FLAGS = ['--model', 'all', '--window', '20s,5m'];

test('receive, killed 32 times and its sender 9 times, writes what an unbroken run writes', async () => {
  const counts = await expectExactRecovery({ recording: tempFile(untidy(4000, 3)), flags: FLAGS, kills: 32 });
  for (const outcome of ['accepted', 'duplicate', 'zero', 'negative', 'late', 'future']) {
    expect(counts[outcome], outcome).toBeGreaterThan(0);
  }
});

test('so it does with --emit changes, and batches that --lateness keeps open', async () => {
  const flags = [...FLAGS, '--emit', 'changes', '--lateness', '40s', '--format', 'ndjson'];
  await expectExactRecovery({ recording: tempFile(untidy(1500, 3)), flags, kills: 8 });
});

test('so does analyze, on a file that is large enough to be parsed in parallel', async () => {
  const flags = [...FLAGS, '--interval', '2s', '--keep-zeros'];
  await expectExactRecovery({ command: 'analyze', recording: tempFile(untidy(1600, 14)), flags, kills: 8 });
});
