import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { flags, outcomes, run, startReceiver, startSender } from '../support/cli.js';
import { hasRealData, REAL_CASES } from '../support/real-data.js';
import { linesOf } from '../support/rows.js';

describe.skipIf(!hasRealData).each(REAL_CASES)('$name', ({ file, options, expected }) => {
  test('analyze gives it byte for byte, and accounts for every row', async () => {
    const { status, stdout, stderr } = await run(['analyze', file, ...flags(options)]);
    expect(status, stderr).toBe(0);
    expect(stdout).toBe(expected());
    const rows = Object.values(outcomes(stderr)).reduce((total, count) => total + count);
    expect(rows).toBe(linesOf(readFileSync(file, 'utf8')).length);
  });

  test.each([1, 2, 5])('send into receive gives it byte for byte over %i sockets', async (sockets) => {
    const sender = await startSender(file, { sockets });
    const { status, stdout, stderr } = await startReceiver(sender.url, ['--exit-on-end', ...flags(options)]).exited;
    expect(status, stderr).toBe(0);
    expect(stdout).toBe(expected());
    expect((await sender.exited).status).toBe(0);
  });
});
