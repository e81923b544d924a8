import { expect, test } from 'vitest';
import { ProgressLine } from '../../src/cli/progress-line.js';

/** What the line says at each `[second, share, step]`. */
function textsAt(moments) {
  const line = new ProgressLine();
  return moments.map(([second, share, step = 'reading']) => line.text({ step, share }, 1000 * second));
}

test.each([
  [0.5, '50%  2s left'],
  [0.2578125, '25%  1m 35s left'],
  [0.251, '25%  12m left'],
  [0.2501, '25%  2h 5m left'],
  [0.25, '25%'],
  [1, '99%  1s left'],
])('from a quarter to %d in a second is %s', (share, text) => {
  expect(
    textsAt([
      [0, 0.25],
      [1, share],
    ])[1],
  ).toBe(`reading  ${text}`);
});

test('the pace of one step says nothing of the next', () => {
  const texts = textsAt([
    [0, 0.25, 'sorting'],
    [1, 0.75, 'sorting'],
    [2, 0.125],
    [2.5, 0.1875],
    [3, 0.25],
  ]);
  expect(texts).toEqual([
    'sorting  25%',
    'sorting  75%  1s left',
    'reading  12%',
    'reading  18%',
    'reading  25%  6s left',
  ]);
});

test('what a resumed run had done before does not count towards its pace', () => {
  const texts = textsAt([
    [0, 0],
    [1, 0.5],
    [2, 0.5625],
  ]);
  expect(texts).toEqual(['reading  0%', 'reading  50%', 'reading  56%  7s left']);
});

test('the time left follows a run that slows down', () => {
  const slow = Array.from({ length: 65 }, (_, second) => [1 + second, 0.5 + second / 256]);
  expect(textsAt([[0, 0.01], ...slow]).at(-1)).toBe('reading  75%  1m 4s left');
});

test('without a share, it gives what is known', () => {
  const line = new ProgressLine();
  expect(line.text({ step: 'reading', rows: 0 }, 0)).toBe('reading');
  expect(line.text({ step: 'reading', rows: 12_345, time: 0 }, 0)).toBe(
    'reading  12,345 rows  at 1970-01-01 00:00:00 UTC',
  );
});
