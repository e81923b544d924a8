import { scaleDecimal } from '../../../formats/decimal.js';
import {
  type ChannelLoad,
  deviceName,
  type Message,
  member,
  members,
  notFromDevice,
  parentOf,
  type Report,
  signOfLife,
} from '../report.js';
import type { PowerSensor } from '../sensor-name.js';

const BASE = /(^|\/)zigbee2mqtt[^/]*\//;
const BRIDGE = /^[^/]+\/bridge\/|(^|\/)zigbee2mqtt[^/]*\/bridge\//;
/** Endpoints are listed, since `power_factor`, `power_apparent` and `power_outage_count` are numbers too. */
const POWER =
  /^(?:active_)?power(?:_((?:[lp]|ch|channel_)?\d+|(?:phase_|ph_)?[abc]|(?:left|right)(?:_up|_down)?|center|top|bottom|up|down|relay|main_switch))?$/;
const TOTAL = /^(total_(active_)?power|(active_)?power_total)$/;

/** `zigbee2mqtt/NAME`, where the name may hold slashes, its attributes, and the availability of it or the bridge. */
export function readZigbee2Mqtt(message: Message): Report | undefined {
  const { topic, text, json } = message;
  const state = member(json, 'state') ?? text;
  const [, path, kind] = /^(.+)\/(availability|bridge\/state)$/.exec(topic) ?? [];
  if (state === 'offline' && kind === 'availability') return { kind: 'offline', device: deviceName(path) };
  if (state === 'offline' && kind === 'bridge/state') return { kind: 'bridge-offline', prefix: `${path}/` };
  if (kind !== undefined) return notFromDevice('bridge');
  // Under another base topic, the link quality gives a Zigbee device away.
  if (!BASE.test(topic) && member(json, 'linkquality') === undefined) return undefined;
  if (BRIDGE.test(topic)) return notFromDevice('bridge');
  return json === undefined ? readAttribute(message) : readState(message);
}

function readState({ topic, json }: Message): Report {
  const [device, time] = [deviceName(topic), member(json, 'last_seen')];
  const all = members(json).flatMap(([key, watts]) => {
    const sensor = sensorOf(key);
    if (!sensor || (typeof watts !== 'number' && watts !== null)) return [];
    return [{ key, load: watts === null ? { ...sensor, watts } : corrected(sensor, watts, json) }];
  });
  // Of several keys for one channel, a value goes before null, and then `power` before longer names.
  all.sort((a, b) => Number(a.load.watts === null) - Number(b.load.watts === null) || a.key.length - b.key.length);
  const loads = new Map<string, ChannelLoad>();
  for (const { load } of all) if (!loads.has(load.channel)) loads.set(load.channel, load);
  if (loads.size === 0) return signOfLife(device, 'unknown-json', time);
  return { kind: 'loads', device, loads: [...loads.values()], time };
}

/** With `output: attribute`, each field has a topic of its own, and null is an empty payload. */
function readAttribute({ topic, text, isAskedFor }: Message): Report | undefined {
  const path = parentOf(topic);
  const key = topic.slice(path.length + 1);
  const sensor = sensorOf(key);
  if (!sensor || (text !== '' && Number.isNaN(scaleDecimal(text, 3)))) return undefined;
  const channel = isAskedFor && sensor.role !== 'main' ? key : sensor.channel;
  return { kind: 'loads', device: deviceName(path), loads: [{ ...sensor, channel, watts: text || null }] };
}

function sensorOf(key: string): PowerSensor | undefined {
  if (TOTAL.test(key)) return { channel: '', role: 'total' };
  const match = POWER.exec(key);
  if (!match) return undefined;
  const [, channel = ''] = match;
  // Beside only phases b and c, `power` is phase a.
  return { channel, role: channel === '' ? 'main' : /^ph(ase)?_[bc]$/.test(channel) ? 'extra' : 'part' };
}

/** A state repeats the last power that the device gave, even once it is switched off, and gives its sign apart. */
function corrected(sensor: PowerSensor, watts: number, json: unknown): ChannelLoad {
  const { channel } = sensor;
  const own = (key: string): unknown => member(json, channel ? `${key}_${channel}` : key);
  // A meter's clamps may measure more than its relay switches, so a current that flows is believed.
  const currents = channel ? [own('current')] : members(json).map(([key, value]) => /^current/.test(key) && value);
  const flows = currents.some((current) => typeof current === 'number' && current !== 0);
  const isOff = own('state') === 'OFF' || (own('current') === 0 && (own('state') ?? member(json, 'state')) === 'OFF');
  if (isOff && !flows) return { ...sensor, watts: 0, stated: `${watts}` };
  return { ...sensor, watts: own('energy_flow') === 'producing' ? -Math.abs(watts) : watts, stated: `${watts}` };
}
