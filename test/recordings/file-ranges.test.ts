import { closeSync, openSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { Parser } from '../../src/formats/parser.js';
import { PlugRegistry } from '../../src/readings/plug-registry.js';
import { FileRanges, RANGE_BYTES } from '../../src/recordings/parallel/file-ranges.js';
import { tempFile } from '../support/files.js';
import { load } from '../support/rows.js';

const LAST_LINES = [load(1, 1), load(1, 2), load(1, 3)].join('\n');
const LINE = load(1, 1).length + 1;

// The second range begins this many bytes into the last three lines.
test.each(
  [-1, 0, 1, LINE - 1, LINE, 2 * LINE + 1, 3 * LINE - 2, 3 * LINE - 1].flatMap((into) => [
    [into, '\n'],
    [into, ''],
  ]),
)('each line belongs to one range, with a border at %i and %j at the end', (into, end) => {
  const blank = `${`${' '.repeat(1023)}\n`.repeat(RANGE_BYTES / 1024 - 1)}${' '.repeat(1023 - into)}\n`;
  const text = blank + LAST_LINES + end;
  const descriptor = openSync(tempFile(text), 'r');
  onTestFinished(() => closeSync(descriptor));
  const ranges = new FileRanges({ descriptor, from: 0, to: text.length }, new Parser(new PlugRegistry()));
  const chunks = Array.from({ length: ranges.count }, (_, range) => ranges.parse(range));
  const total = (field) => chunks.reduce((sum, chunk) => sum + chunk[field], 0);
  expect(chunks.flatMap(({ rows }) => [...rows.values])).toEqual([1000, 2000, 3000]);
  expect([total('lines'), total('length')]).toEqual([RANGE_BYTES / 1024 + 3, text.length]);
});
