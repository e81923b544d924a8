import { channelsOf, deviceName, type Message, member, type Report } from '../report.js';

/** `tele/NAME/SENSOR`, the answers to `Status 8` and `Status 10`, and the will. `FullTopic` may reorder the levels. */
export function readTasmota({ topic, text, json }: Message): Report | undefined {
  const [, path, kind] = /^(.+)\/(SENSOR|STATUS8|STATUS10|LWT)$/.exec(topic) ?? [];
  if (path === undefined) return undefined;
  const device = deviceName(path);
  if (kind === 'LWT') return /^offline$/i.test(text) ? { kind: 'offline', device } : undefined;
  const sensors = kind === 'SENSOR' ? json : member(json, 'StatusSNS');
  const power = member(member(sensors, 'ENERGY'), 'Power');
  if (power === undefined) return undefined;
  return { kind: 'loads', device, loads: channelsOf(power), time: member(sensors, 'Time') };
}
