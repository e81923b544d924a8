import { expect, test } from 'vitest';
import { Forecaster } from '../../src/forecast/forecaster.js';
import { NameOrder } from '../../src/forecast/name-order.js';
import { PlugRegistry } from '../../src/readings/plug-registry.js';
import { columnsOf } from '../../src/readings/rows.js';

const STEP = 30_000;
const named = (plug) => ({ house: plug, household: '0', plug });
const learnerOf = (registry) =>
  new Forecaster(STEP, { days: 1, model: 'learned', isRead: true }, new NameOrder(registry));
const cycle = (period) => (step) => (step % period < 2 ? 100_000 + step : 0);

/** Gives the plug at index 0 a reading in each of those slices. */
function feed(forecaster, from, to, loadAt) {
  const [forecasts, finished] = [[], []];
  for (let step = from; step < to; step++) {
    const rows = columnsOf([{ time: step * STEP, key: 0, value: loadAt(step) }]);
    finished.push(...forecaster.take([rows], step * STEP, (step + 1) * STEP));
    for (const { forecast } of forecaster.made) forecasts.push([forecast.plugs[0], forecast.houses[0]]);
  }
  return { forecasts, finished };
}

test('a plug and a house learn nothing from those that had their indexes before', () => {
  const [used, fresh] = [new PlugRegistry(), new PlugRegistry()];
  const forecaster = learnerOf(used);
  used.intern(named('old'));
  feed(forecaster, 0, 100, cycle(4));
  used.forget([0]);
  for (const registry of [used, fresh]) expect(registry.intern(named('new'))).toBe(0);
  const [after, alone] = [forecaster, learnerOf(fresh)].map((one) => feed(one, 100, 160, cycle(5)).forecasts);
  expect(after).toEqual(alone);
});

test('after time has been set back, a forecaster that is restored agrees with the one that ran on', () => {
  const registry = new PlugRegistry();
  registry.intern(named('fridge'));
  const [unbroken, restored] = [learnerOf(registry), learnerOf(registry)];
  for (const slice of feed(unbroken, 0, 100, cycle(4)).finished) restored.history.add(slice);
  restored.restore(structuredClone(unbroken.state));
  const [one, other] = [unbroken, restored].map((forecaster) => feed(forecaster, 50, 120, cycle(5)).forecasts);
  expect(one).toEqual(other);
});

test('a past that is not shown is collected without forecasts, and is learned from all the same', () => {
  const registry = new PlugRegistry();
  registry.intern(named('fridge'));
  const options = { days: 1, model: 'learned', isRead: false, shownFrom: 248 * STEP };
  const [late, always] = [new Forecaster(STEP, options, new NameOrder(registry)), learnerOf(registry)];
  for (const forecaster of [late, always]) feed(forecaster, 0, 199, cycle(5));
  expect(late.state.rounds).toEqual([]);
  for (const forecaster of [late, always]) feed(forecaster, 199, 200, cycle(5));
  expect(late.made[0].candidates.similar.plugs).toEqual(always.made[0].candidates.similar.plugs);
  expect(late.made[0].candidates.similar.plugs).not.toEqual(late.made[0].now.plugs);
});
