import type { Reason } from '../reasons.js';
import {
  bareWatts,
  type ChannelLoad,
  deviceName,
  type Message,
  member,
  type NoLoad,
  notFromDevice,
  parentOf,
  type Report,
  signOfLife,
} from '../report.js';
import { readSensorName } from '../sensor-name.js';

/** Node, command class, endpoint, and property with its key: in named topics, and in those by value ID. */
const NAMED = /^(.+)\/(\w+)\/endpoint_(\d+)\/([^/]+(?:\/[^/]+)?)$/;
const BY_ID = /^(.+\/.+)\/(3[2-9]|[4-9]\d|[12]\d\d)\/(\d{1,3})\/([^/]+(?:\/[^/]+)?)$/;
const GATEWAY = /^(.+)\/(?:(_CLIENTS\/ZWAVE_GATEWAY-[^/]*\/status|driver\/status)|(?:_CLIENTS|_EVENTS_?)\/.+)$/;
const USUAL_PREFIX = /^[^/]*z-?wave/i;

/** A meter's key is its type × 65536 + its scale × 256 + its rate type. */
const ELECTRIC = 1;
const PRODUCED = 2;
const SCALES: Readonly<Record<number, Reason | 'power'>> = { 0: 'energy', 2: 'power', 4: 'voltage', 5: 'current' };

/** Z-Wave JS UI's values, in each topic style and payload type, and the status of a node or of the gateway. */
export function readZwaveJs(message: Message): Report | undefined {
  return readStatus(message) ?? readValue(message) ?? readManualValue(message);
}

function readStatus({ topic, text, json }: Message): Report | undefined {
  const value = json === undefined ? text : member(json, 'value');
  const [isUp, isDown] = [value === true || value === 'true', value === false || value === 'false'];
  const [, prefix, status] = GATEWAY.exec(topic) ?? [];
  if (status && isDown) return { kind: 'bridge-offline', prefix: `${prefix}/` };
  if (prefix !== undefined || topic.endsWith('/nodeinfo')) return notFromDevice('bridge');
  // The gateway sends this for each packet from the node.
  if (topic.endsWith('/lastActive')) return noLoad(parentOf(topic), 'no-power', json);
  if (!topic.endsWith('/status') || !(isUp || isDown)) return undefined;
  return isDown ? { kind: 'offline', device: deviceName(parentOf(topic)) } : notFromDevice('bridge');
}

function readValue(message: Message): Report | undefined {
  const { topic, json, isAskedFor } = message;
  const named = NAMED.exec(topic);
  const [, node, commandClass, endpoint, property] = named ?? BY_ID.exec(topic) ?? [];
  if (node === undefined) return undefined;
  const quantity = quantityOf(commandClass, property);
  // Numbered levels alone could be anyone's.
  const isWrapped = typeof timeOf(json) === 'number' && member(json, 'value') !== undefined;
  if (!named && !isWrapped && !USUAL_PREFIX.test(topic) && quantity === 'no-power') return undefined;
  if (quantity !== 'power') return noLoad(node, quantity, json);
  const isRoot = endpoint === '0';
  const levels = topic.slice(node.length + 1);
  // A bare number on a topic that ends in a word for power is named by the levels before it, whoever sends it.
  const isBarePower = property === 'Power' && json === undefined;
  const channel = isBarePower ? parentOf(levels) : isAskedFor ? levels : isRoot ? '' : endpoint;
  // Under a name of its own, a node's sensor would count beside its meter, which measures the same.
  const rootRole = property === 'Power' && channel !== '' ? 'total' : 'main';
  return loadOf(message, node, { channel, role: isRoot ? rootRole : 'part' });
}

/** The user has named the topic's last level. */
function readManualValue(message: Message): Report | undefined {
  const { topic, json, isAskedFor } = message;
  const node = parentOf(topic);
  if (!USUAL_PREFIX.test(node) || member(json, 'value') === undefined) return undefined;
  const name = topic.slice(node.length + 1);
  const sensor = readSensorName(name, node);
  if (sensor === 'unknown-number') return undefined;
  if (typeof sensor === 'string') return noLoad(node, sensor, json);
  return loadOf(message, node, isAskedFor ? { ...sensor, channel: name } : sensor);
}

function quantityOf(commandClass: string, property: string): Reason | 'power' {
  if (commandClass === 'sensor_multilevel' || commandClass === '49') {
    return property === 'Power' ? 'power' : 'other-quantity';
  }
  if (commandClass !== 'meter' && commandClass !== '50') return 'no-power';
  if (/^value\/Electric_W(_Consumed)?$/.test(property)) return 'power';
  const key = Number(/^value\/(\d+)$/.exec(property)?.[1]);
  const isDrawn = key >> 16 === ELECTRIC && (key & 0xff) !== PRODUCED;
  return (isDrawn && SCALES[(key >> 8) & 0xff]) || 'other-quantity';
}

function loadOf({ text, json }: Message, node: string, sensor: Omit<ChannelLoad, 'watts'>): Report {
  // A multilevel sensor's power may be heat, in Btu/h, which only the whole value object tells.
  if (member(json, 'unit') === 'Btu/h') return noLoad(node, 'other-quantity', json);
  const watts = json === undefined ? bareWatts(text) : member(json, 'value');
  // The gateway clears a removed node's topics, and publishes a value that it has not got yet without one.
  if (watts === undefined || watts === '') return notFromDevice('no-value');
  return { kind: 'loads', device: deviceName(node), loads: [{ ...sensor, watts }], time: timeOf(json) };
}

const timeOf = (json: unknown): unknown => member(json, 'time') ?? member(json, 'lastUpdate');

const noLoad = (node: string, reason: Reason, json: unknown): NoLoad => ({
  ...signOfLife(deviceName(node), reason, timeOf(json)),
  isCertain: true,
});
