import { createHash } from 'node:crypto';
import { comparePlugs, type PlugName } from '../../readings/plug-registry.js';
import type { AlertEvent } from '../alert.js';

/** Takes an event of the plug with that index. */
export type Raise = (plug: number, event: Omit<AlertEvent, 'id' | keyof PlugName>) => void;

export function namedEvent({ house, household, plug }: PlugName, event: Parameters<Raise>[1]): AlertEvent {
  const identity = JSON.stringify([house, household, plug, event.kind, event.rule, event.since]);
  return { id: createHash('sha256').update(identity).digest('hex').slice(0, 16), house, household, plug, ...event };
}

/** By time and name. A stable sort leaves one plug's events as they were raised. */
export function compareEvents(a: AlertEvent, b: AlertEvent): number {
  return a.time - b.time || comparePlugs(a, b);
}

export function formatLoad(milliwatts: number): string {
  const watts = milliwatts / 1000;
  return Math.abs(watts) >= 1000 ? `${Number((watts / 1000).toFixed(2))} kW` : `${Number(watts.toPrecision(3))} W`;
}

export const formatBase = (milliwatts: number): string =>
  `mostly above ${formatLoad(1000 * Math.floor(milliwatts / 1000))}`;

export function formatSpan(milliseconds: number): string {
  const seconds = Math.round(milliseconds / 1000);
  if (seconds < 120) return `${seconds} s`;
  return seconds < 7200 ? `${Math.round(seconds / 60)} min` : `${Number((seconds / 3600).toFixed(1))} h`;
}

/** The closing of an alert about a load. */
export const formatReturn = (milliwatts: number, after: number): string =>
  `back to ${formatLoad(milliwatts)} after ${formatSpan(after)}`;
