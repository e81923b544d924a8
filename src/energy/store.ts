import type { AlertEvent } from '../alerts/alert.js';
import type { PlugName } from '../readings/plug-registry.js';
import type { DayCells } from './day-cells.js';

/** In Unix milliseconds, with `to` left out. */
export interface Times {
  readonly from: number;
  readonly to: number;
}

export type NameFilter = Partial<Pick<PlugName, 'house' | 'household' | 'plug'>>;

/** Takes a load in milliwatts that a chart draws between two times. */
export type Draw = (from: number, to: number, value: number) => void;

/** The past that one question is answered from: an archive, or what a job keeps in memory. */
export interface LoadStore {
  readonly source: 'archive' | 'memory';
  /** Of all plugs' loads. */
  readonly extent: Times | undefined;
  /** A page for each UTC day that touches those times, oldest first. Its cells are only to be read. */
  days(times: Times, filter: NameFilter): AsyncIterable<readonly DayCells[]>;
  /** Draws a plug's single loads from some quarter of an hour on, which it returns. Before that, there are only cells. */
  drawLoads(name: PlugName, times: Times, draw: Draw): Promise<number>;
  /** Those that it keeps of a plug. */
  alertsOf(name: PlugName): AlertEvent[];
}

export const fits = ({ house, household, plug }: NameFilter, name: PlugName): boolean =>
  (house ?? name.house) === name.house &&
  (household ?? name.household) === name.household &&
  (plug ?? name.plug) === name.plug;
