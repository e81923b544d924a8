import { expect, test } from 'vitest';
import { run } from '../support/cli.js';
import { tempFile } from '../support/files.js';
import { hasRealData, REAL_CASES } from '../support/real-data.js';
import { load, steady, T0, textOf, work } from '../support/rows.js';

// Six plugs in two houses, and a seventh in a second household.
const LINES = [work(0), load(0, 0, 0, 0, 1), load(0, 0, 0, 0, 1), ...steady(0, 5), 'oops', ...steady(3604, 3610)];

test('inspect counts rows, houses, households, plugs, gaps and outcomes', async () => {
  const { status, stdout } = await run(['inspect', tempFile(textOf(LINES)), '--format', 'json']);
  expect(status).toBe(0);
  expect(JSON.parse(stdout)).toEqual({
    rows: 70,
    houses: 2,
    households: 3,
    plugs: 7,
    first: T0,
    last: T0 + 3609,
    gaps: 1,
    longest_gaps: [{ from: T0 + 4, to: T0 + 3604 }],
    outcomes: {
      accepted: 66,
      work: 1,
      duplicate: 1,
      zero: 1,
      negative: 0,
      unavailable: 0,
      late: 0,
      future: 0,
      invalid: 1,
    },
  });
});

test('inspect shows a table, and reads stdin', async () => {
  const { stdout } = await run(['inspect', '-'], { input: textOf(LINES) });
  for (const line of [/^rows +70$/m, /^plugs +7$/m, /^span +1h 9s$/m, /^ +1h after 2013-08-31/m]) {
    expect(stdout).toMatch(line);
  }
});

test.skipIf(!hasRealData)('inspect finds what a real recording is known to hold', async () => {
  const { file } = REAL_CASES.find(({ name }) => name.startsWith('house0-16h'));
  const { stdout } = await run(['inspect', file, '--format', 'json']);
  expect(JSON.parse(stdout)).toMatchObject({ rows: 103_195, houses: 1, plugs: 107 });
});
