import { deviceName, type Message, member, members, type Report } from '../report.js';

/** Endpoints are listed, since `power_factor`, `power_apparent` and `power_outage_count` are numbers too. */
const POWER = /^power(?:_(l?\d+|(?:phase_)?[abc]|left|right|center|top|bottom))?$/;

/** `zigbee2mqtt/NAME`, where the name may hold slashes, and the availability of a device or of the bridge. */
export function readZigbee2Mqtt({ topic, text, json }: Message): Report | undefined {
  const isOffline = text === 'offline' || member(json, 'state') === 'offline';
  const [, path, kind] = /^(.+)\/(availability|bridge\/state)$/.exec(topic) ?? [];
  if (isOffline && kind === 'availability') return { kind: 'offline', device: deviceName(path) };
  if (isOffline && kind === 'bridge/state') return { kind: 'bridge-offline', prefix: `${path}/` };
  // Under another base topic, the link quality gives a Zigbee device away.
  if (!/(^|\/)zigbee2mqtt[^/]*\//.test(topic) && member(json, 'linkquality') === undefined) return undefined;
  if (/^[^/]+\/bridge\//.test(topic)) return undefined;
  const all = members(json).flatMap(([key, watts]) => {
    const match = POWER.exec(key);
    return match && typeof watts === 'number' ? [{ channel: match[1] ?? '', watts }] : [];
  });
  // Beside channels, `power` is their total. Beside only phases b and c, it is phase a.
  const hasTotal = all.some(({ channel }) => !['', 'phase_b', 'phase_c'].includes(channel));
  const loads = all.filter(({ channel }) => channel !== '' || !hasTotal);
  if (loads.length === 0) return undefined;
  return { kind: 'loads', device: deviceName(topic), loads, time: member(json, 'last_seen') };
}
