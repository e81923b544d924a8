import { scaleDecimal } from '../../formats/decimal.js';
import { readShellyGen1 } from './makers/shelly-gen1.js';
import { readShellyGen2 } from './makers/shelly-gen2.js';
import { readTasmota } from './makers/tasmota.js';
import { readZigbee2Mqtt } from './makers/zigbee2mqtt.js';
import { channelsOf, deviceName, type Message, member, type Report } from './report.js';

/** What is sent to a device, such as `cmnd/plug/power 1`, is no measurement. */
const COMMAND = /(^|\/)cmnd\/|\/(set|get|command)(\/|$)/;
const POWER_LEVEL = /^(.+)\/(?:power|active_power|apower|watts?)$/i;
/** Tasmota's `stat/plug/POWER` is the relay's state, which can be spelled 0 and 1. */
const RELAY_STATE = /(^|\/)stat\/(.*\/)?POWER\d*$/;
const OTHER_QUANTITY =
  /volt|energy|temp|current|(?<![a-z])amp|humid|freq|factor|apparent|reactive|total|today|yesterday|wh\b|rssi|batter|uptime|\bpf\b/i;

/**
 * What a message says about loads, if anything.
 * @param filter the subscription that it came by.
 * @param path the keys that lead to the watts in a payload of no known maker; none for the payload itself.
 */
export function readMessage(
  topic: string,
  payload: string,
  filter: string,
  path?: readonly string[],
): Report | undefined {
  if (COMMAND.test(topic)) return undefined;
  const text = payload.trim();
  const message = { topic, text, json: parseJson(text) };
  return (
    readTasmota(message) ??
    readShellyGen1(message) ??
    readShellyGen2(message) ??
    readZigbee2Mqtt(message) ??
    (path?.length ? readPath(message, path) : undefined) ??
    readBareNumber(message, topic === filter, path?.length === 0)
  );
}

function readPath({ topic, json }: Message, path: readonly string[]): Report | undefined {
  const watts = path.reduce(member, json);
  if (watts === undefined) return undefined;
  // Without its last level, so that a Tasmota device's will finds it.
  const device = deviceName(topic.replace(/\/SENSOR$/, ''));
  return { kind: 'loads', device, loads: channelsOf(watts) };
}

/** A number does not say what it measures, so its topic or the user must. */
function readBareNumber({ topic, text }: Message, isNamed: boolean, takesAny: boolean): Report | undefined {
  if (Number.isNaN(scaleDecimal(text, 3)) || RELAY_STATE.test(topic)) return undefined;
  const [, path] = POWER_LEVEL.exec(topic) ?? [];
  const quantity = topic.replace(/\/(state|value|\d+)$/, '').replace(/^.*\//, '');
  if (path === undefined && !isNamed && (!takesAny || OTHER_QUANTITY.test(quantity))) return undefined;
  return { kind: 'loads', device: deviceName(path ?? topic), loads: channelsOf(text) };
}

function parseJson(text: string): unknown {
  try {
    return text.startsWith('{') || text.startsWith('[') ? JSON.parse(text) : undefined;
  } catch {
    return undefined;
  }
}
