// Which of a segment's rows are new, given those of the same times that the archive has.
import type { PlugName } from '../readings/plug-registry.js';
import { joinRows, type Rows } from '../readings/rows.js';
import { inTimeOrder, pickRows } from '../readings/sort-rows.js';
import type { Group } from './parquet/row-groups.js';
import { keyedRows, LEFT_OUT, remembered } from './plug-keys.js';
import { type Cell, IDENTITY_COLUMNS, type Table } from './tables.js';

/** Also counts the rows that the archive has with other values. */
export async function freshCells(
  table: Table,
  rows: readonly Cell[][],
  groups: readonly Group[],
): Promise<{ fresh: Cell[][]; differing: number }> {
  const identityOf = (row: Cell[]): string => JSON.stringify(row.slice(0, IDENTITY_COLUMNS[table]));
  const fresh = new Map(rows.map((row) => [identityOf(row), row]));
  let differing = 0;
  for (const group of groups) {
    for (const row of await group.cells()) {
      const identity = identityOf(row);
      if (fresh.get(identity)?.some((cell, i) => cell !== row[i])) differing++;
      fresh.delete(identity);
    }
  }
  return { fresh: [...fresh.values()], differing };
}

/** `rows` are in time order, and their keys index `plugs`, where one plug may stand twice. */
export async function freshReadings(rows: Rows, plugs: readonly PlugName[], groups: readonly Group[]): Promise<Rows> {
  let count = 0;
  let isComplete = false;
  const keyOf = remembered(() => (isComplete ? LEFT_OUT : count++));
  const ownKeys = plugs.map(({ house, household, plug }) => keyOf(house, household, plug));
  isComplete = true;
  const { times, keys, values } = rows;
  const span = { from: times[0], to: times[times.length - 1] + 1 };
  const parts: Rows[] = [];
  for (const group of groups) parts.push(keyedRows(await group.readings(), span, keyOf));
  const held = inTimeOrder(joinRows(parts));

  const identityOf = (key: number, value: number): number => key * 2 ** 32 + value;
  const inInstant = new Set<number>();
  const fresh: number[] = [];
  for (let i = 0, next = 0; i < times.length; i++) {
    if (i > 0 && times[i] > times[i - 1]) inInstant.clear();
    for (; next < held.times.length && held.times[next] <= times[i]; next++) {
      if (held.times[next] === times[i]) inInstant.add(identityOf(held.keys[next], held.values[next]));
    }
    const known = inInstant.size;
    if (inInstant.add(identityOf(ownKeys[keys[i]], values[i])).size > known) fresh.push(i);
  }
  return pickRows(rows, fresh);
}
