import { expect, test } from 'vitest';
import { figuresOf, freshnessAt, spreadOf } from '../../src/bench/figures.js';
import { madeUpTrial } from './made-up-trial.js';

/** Ninety 1 s batches at 60×, so one is due every 16.7 ms. */
const figures = (shape) => figuresOf(madeUpTrial(shape), 1000, 60);

test('speed comes from the sprint without the fill, and freshness from the unscaled interval and the delay', () => {
  const found = figuresOf(madeUpTrial({ interval: 2000, speed: 20, cost: () => 10, maxSpeed: 200 }), 2000, 20);
  expect(found).toMatchObject({ rows_per_second: 4000, max_speed: 200, stable: true, instability: [] });
  expect(found.freshness).toBeCloseTo(1 - 1.01 / 15, 9);
});

test.each([
  ['one batch of 22 ms', { cost: (i) => (i === 40 ? 22 : 1) }],
  ['a pause of half a second', { cost: (i) => (i === 40 ? 500 : 1) }],
  ['a pause in the last batch', { cost: (i) => (i === 89 ? 500 : 1) }],
  ['a pause in every tenth batch', { cost: (i) => (i % 10 === 0 ? 100 : 1) }],
  ['batches that grow, and stay short', { cost: (i) => i / 10 }],
  ['a backlog from the sprint that is still draining', { backlog: 2000, cost: () => 8 }],
])('a replay is stable with %s', (_, shape) => {
  expect(figures(shape)).toMatchObject({ stable: true, instability: [] });
});

test.each([
  ['each batch takes too long', { cost: () => 20 }, ['slow', 'delayed', 'rising']],
  ['that backlog waits in the sockets', { cost: () => 20, waitsInSockets: Infinity }, ['slow', 'rising']],
  ['the sprint is slower than the pace', { maxSpeed: 50 }, ['slow']],
  ['a backlog stands', { backlog: 200, cost: () => 16.7 }, ['slow', 'delayed']],
  ['the batches grow too long', { cost: (i) => (i < 45 ? 1 : 25) }, ['delayed', 'rising']],
])('a replay is unstable when %s', (_, shape, instability) => {
  expect(figures(shape)).toMatchObject({ stable: false, instability });
});

test('freshness falls by a fifteenth for each second after the first', () => {
  expect([500, 1000, 8500, 16_000, 30_000].map(freshnessAt)).toEqual([1, 1, 0.5, 0, 0]);
});

test('percentiles are by nearest rank', () => {
  expect(spreadOf(Array.from({ length: 200 }, (_, i) => 200 - i))).toEqual({ p50: 100, p99: 198, max: 200 });
});
