import type { Unit } from '../../readings/devices.js';
import type { Reason } from './reasons.js';

/** One message, as the readers see it. */
export interface Message {
  readonly topic: string;
  readonly text: string;
  /** The payload as JSON, or undefined if it is no object or list. */
  readonly json: unknown;
  /** Whether the filter has no wildcard, and so names this one topic. */
  readonly isNamed: boolean;
  /** Whether the user points at a value in it, by the filter or by a path. Its plug is then named by the topic. */
  readonly isAskedFor: boolean;
}

/**
 * How a load stands to the others of its device. A `total` is left out beside any other. The `main` one is the total
 * if there is a `part`, such as `power` beside `power_l1`, and counts beside an `extra`, such as `power_phase_b`.
 */
export type Role = 'total' | 'main' | 'part' | 'extra';

export interface ChannelLoad {
  /** Empty for a device's only or main channel. */
  readonly channel: string;
  /** As the message gives it, so not always a number. Null is how a device says that it has no measurement now. */
  readonly watts: unknown;
  readonly role?: Role;
  /** Where the message names one. */
  readonly unit?: Unit;
  /** What a state said before its other fields corrected it. The same may follow as a bare number. */
  readonly stated?: string;
}

export interface Loads {
  readonly kind: 'loads';
  readonly device: string;
  readonly loads: readonly ChannelLoad[];
  readonly time?: unknown;
  /** The device whose offline notice holds for this one too. */
  readonly bridge?: string;
}

export interface NoLoad {
  readonly kind: 'no-load';
  readonly reason: Reason;
  /** The devices that may have sent it, the likeliest first. None if it is no sign of life. */
  readonly senders: readonly string[];
  readonly time?: unknown;
  /** Whether not even the user's path or filter makes a load of it. */
  readonly isCertain?: boolean;
}

/** What a message says. */
export type Report =
  | Loads
  | NoLoad
  | { readonly kind: 'offline'; readonly device: string }
  /** All devices whose topics begin with `prefix` are out of reach. */
  | { readonly kind: 'bridge-offline'; readonly prefix: string };

/** A message from a device that holds no load. */
export const signOfLife = (device: string, reason: Reason, time?: unknown): NoLoad => ({
  kind: 'no-load',
  reason,
  senders: [device],
  time,
});

/** A message to a device or about it. */
export const notFromDevice = (reason: Reason): NoLoad => ({ kind: 'no-load', reason, senders: [], isCertain: true });

/** An own member of a JSON object or array. */
export function member(json: unknown, key: string): unknown {
  const has = typeof json === 'object' && json !== null && Object.hasOwn(json, key);
  return has ? (json as Record<string, unknown>)[key] : undefined;
}

export function members(json: unknown): [string, unknown][] {
  return typeof json === 'object' && json !== null ? Object.entries(json) : [];
}

/** One value, or a list with one for each channel, counted from 1. */
export function channelsOf(watts: unknown): ChannelLoad[] {
  return Array.isArray(watts) ? watts.map((one, i) => ({ channel: `${i + 1}`, watts: one })) : [{ channel: '', watts }];
}

/** A bare payload as watts. Firmwares have several words for a measurement that failed. */
export const bareWatts = (text: string): string | null => (/^(-?nan|none|null)$/i.test(text) ? null : text);

const MAKERS_LEVELS = ['tele', 'stat', 'shellies', 'zigbee2mqtt'];

/** A device's name is its topic, less the level that its maker puts in every device's topic. */
export function deviceName(topic: string): string {
  const levels = topic.split('/');
  const at = levels.findIndex((level) => MAKERS_LEVELS.includes(level));
  return levels.filter((_, i) => i !== at).join('/') || topic;
}

/** What `deviceName` leaves out. It tells a Tasmota plug from a Zigbee thermometer of the same name. */
export function makersLevel(topic: string): string {
  const level = topic.split('/').find((one) => MAKERS_LEVELS.includes(one)) ?? '';
  return level === 'stat' ? 'tele' : level;
}

/** All levels but the last. */
export const parentOf = (topic: string): string => topic.slice(0, Math.max(0, topic.lastIndexOf('/')));
