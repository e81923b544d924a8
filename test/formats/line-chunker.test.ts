import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LineChunker } from '../../src/formats/line-chunker.js';
import { MAX_LINE_BYTES } from '../../src/readings/limits.js';
import { cut, pieceSizes } from '../support/chunks.js';

function chunksOf(text, sizes) {
  const chunker = new LineChunker();
  const chunks = cut(Buffer.from(text), sizes).map((piece) => chunker.push(piece));
  return [...chunks, chunker.finish()].map(String).filter((chunk) => chunk !== '');
}

test('gives back all of the text in whole lines, wherever it was cut', () => {
  const texts = fc.string({ unit: fc.constantFrom(...'1,é€\r\n'), maxLength: 200, size: 'max' });
  fc.assert(
    fc.property(texts, pieceSizes, (text, sizes) => {
      const chunks = chunksOf(text, sizes);
      expect(chunks.filter((chunk) => !chunk.endsWith('\n'))).toEqual([]);
      expect(chunks.join('')).toBe(text === '' || text.endsWith('\n') ? text : `${text}\n`);
    }),
    { numRuns: 300 },
  );
});

test('a line past the limit stays one line past the limit, and its neighbours are untouched', () => {
  const lengths = fc.array(fc.constantFrom(0, 5, MAX_LINE_BYTES, MAX_LINE_BYTES + 1, 3 * MAX_LINE_BYTES), {
    maxLength: 6,
  });
  const sizes = fc.array(fc.constantFrom(1000, 4096, MAX_LINE_BYTES, MAX_LINE_BYTES + 1, 200_000), { minLength: 1 });
  const capped = (length) => Math.min(length, MAX_LINE_BYTES + 1);
  fc.assert(
    fc.property(lengths, sizes, (lines, pieces) => {
      const text = lines.map((length) => `${'x'.repeat(length)}\n`).join('');
      const given = chunksOf(text, pieces).join('').split('\n').slice(0, -1);
      expect(given.map(({ length }) => capped(length))).toEqual(lines.map(capped));
    }),
  );
});

test('keeps little of an endless line', () => {
  expect(chunksOf('x'.repeat(10_000_000), [4096]).join('').length).toBeLessThan(2 * MAX_LINE_BYTES);
});
