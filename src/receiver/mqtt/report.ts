/** One message, as the readers see it. */
export interface Message {
  readonly topic: string;
  readonly text: string;
  /** The payload as JSON, or undefined if it is not. */
  readonly json: unknown;
}

export interface ChannelLoad {
  /** Empty for a device's only or main channel. */
  readonly channel: string;
  /** As the message gives it, so not always a number. */
  readonly watts: unknown;
}

/** What a message says. */
export type Report =
  | { readonly kind: 'loads'; readonly device: string; readonly loads: readonly ChannelLoad[]; readonly time?: unknown }
  | { readonly kind: 'offline'; readonly device: string }
  /** All devices whose topics begin with `prefix` are out of reach. */
  | { readonly kind: 'bridge-offline'; readonly prefix: string };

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

/** A device's name is its topic, less the level that its maker puts in every device's topic. */
export function deviceName(topic: string): string {
  const levels = topic.split('/');
  const at = levels.findIndex((level) => ['tele', 'stat', 'shellies', 'zigbee2mqtt'].includes(level));
  return levels.filter((_, i) => i !== at).join('/') || topic;
}
