import { deviceName, type Message, type Report } from '../report.js';

const POWER = /^((?:.+\/)?shellies\/.+)\/(?:relay|emeter|light|roller|white|color)(?:\/(\d+))?\/power$/;

/** `shellies/NAME/relay/0/power` and its kin, which hold bare watts, and the will, which later generations share. */
export function readShellyGen1({ topic, text }: Message): Report | undefined {
  if (topic.endsWith('/online') && text === 'false') {
    return { kind: 'offline', device: deviceName(topic.slice(0, -'/online'.length)) };
  }
  const [, path, id = '0'] = POWER.exec(topic) ?? [];
  if (path === undefined) return undefined;
  return { kind: 'loads', device: deviceName(path), loads: [{ channel: id === '0' ? '' : id, watts: text }] };
}
