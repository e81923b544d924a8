import { deviceName, type Message, member, members, parentOf, type Report, signOfLife } from '../report.js';

/** The Zigbee devices behind a Tasmota bridge. Its options drop either wrapper, and give each device a topic. */
export function readTasmotaZigbee({ topic, json, isAskedFor }: Message): Report[] {
  const [, path] = /^(.+)\/(?:SENSOR|ZbReceived)$/.exec(topic) ?? [];
  if (path === undefined || isAskedFor) return [];
  const received = member(json, 'ZbReceived') ?? json;
  return [received, ...members(received).map(([, fields]) => fields)].flatMap(
    (fields) => readDevice(deviceName(path), fields, member(json, 'Time')) ?? [],
  );
}

function readDevice(path: string, fields: unknown, time: unknown): Report | undefined {
  const [address, given] = [member(fields, 'Device'), member(fields, 'Name')];
  if (typeof address !== 'string' || !/^0x[\da-f]{4}$/i.test(address)) return undefined;
  const name = typeof given === 'string' && given !== '' ? given : address;
  const bridge = endsInDevice(path, [name, address.slice(2)]) ? parentOf(path) : path;
  const device = bridge ? `${bridge}/${name}` : name;
  // `Power` is the relay's state.
  const loads = members(fields).flatMap(([key, watts]) => {
    const match = /^ActivePower(\d*)$/.exec(key);
    const endpoint = Number(match?.[1] || member(fields, 'Endpoint'));
    return match ? [{ channel: endpoint > 1 ? `${endpoint}` : '', watts }] : [];
  });
  return loads.length > 0 ? { kind: 'loads', device, loads, time, bridge } : signOfLife(device, 'no-power', time);
}

/** In a topic, a name loses its special characters and may gain an endpoint. */
function endsInDevice(path: string, names: readonly string[]): boolean {
  const letters = (text: string): string => text.replace(/[^a-z\d]/gi, '');
  const level = path.slice(path.lastIndexOf('/') + 1);
  return names.some((name) => [level, level.replace(/_\d+$/, '')].map(letters).includes(letters(name)));
}
