import { scaleDecimal } from '../../formats/decimal.js';
import {
  bareWatts,
  channelsOf,
  deviceName,
  type Loads,
  type Message,
  member,
  type NoLoad,
  parentOf,
} from './report.js';
import { readSensorName } from './sensor-name.js';

const POWER_LEVEL = /^(.+)\/(?:power|active_power|apower|watts?)$/i;
/** Tasmota's `stat/plug/POWER` is the relay's state, which can be spelled 0 and 1. */
const RELAY_STATE = /(^|\/)stat\/(.*\/)?POWER\d*$/;
const OTHER_QUANTITY =
  /volt|energy|temp|current|(?<![a-z])amp|humid|freq|factor|apparent|reactive|total|today|yesterday|wh\b|rssi|batter|uptime|\bpf\b|linkquality|freeheap/i;

const isNumber = (text: string): boolean => !Number.isNaN(scaleDecimal(text, 3));
const quantityLevel = (topic: string): string => topic.replace(/\/(state|value|\d+)$/, '').replace(/^.*\//s, '');

export function readPath({ topic, json }: Message, path: readonly string[]): Loads | undefined {
  const watts = path.reduce(member, json);
  if (watts === undefined) return undefined;
  // Without its last level, so that a Tasmota device's will finds it.
  const device = deviceName(topic.replace(/\/SENSOR$/, ''));
  return { kind: 'loads', device, loads: channelsOf(watts) };
}

/** A number does not say what it measures, so its topic or the user must. */
export function readBareNumber({ topic, text, isNamed, isAskedFor }: Message): Loads | undefined {
  const watts = bareWatts(text);
  if ((watts !== null && !isNumber(watts)) || RELAY_STATE.test(topic)) return undefined;
  const [, path] = POWER_LEVEL.exec(topic) ?? [];
  if (path === undefined && !isNamed && (!isAskedFor || OTHER_QUANTITY.test(quantityLevel(topic)))) return undefined;
  return { kind: 'loads', device: deviceName(path ?? topic), loads: [{ channel: '', watts, role: 'main' }] };
}

/** Of no known maker, it is from the device that its topic names, or names but for the last level. */
export function readUnknown({ topic, text, json }: Message): NoLoad {
  const senders = [topic, parentOf(topic)].map(deviceName);
  if (json !== undefined) return { kind: 'no-load', reason: 'unknown-json', senders };
  if (!isNumber(text) || RELAY_STATE.test(topic)) return { kind: 'no-load', reason: 'no-power', senders };
  const sensor = readSensorName(quantityLevel(topic), '');
  return { kind: 'no-load', reason: typeof sensor === 'string' ? sensor : 'unknown-number', senders };
}
