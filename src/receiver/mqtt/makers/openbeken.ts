import { bareWatts, deviceName, type Message, type Report, signOfLife } from '../report.js';
import { readSensorName } from '../sensor-name.js';

/** `NAME/power/get` and the will. `get` marks a state here: only an empty payload asks for one. */
export function readOpenBeken({ topic, text, json, isNamed }: Message): Report | undefined {
  if (topic.endsWith('/connected') && text === 'offline') {
    return { kind: 'offline', device: deviceName(topic.slice(0, -'/connected'.length)) };
  }
  const [, path, name] = /^(.+)\/([^/]+)\/get$/.exec(topic) ?? [];
  if (path === undefined || text === '' || json !== undefined || /(^|\/)(cmnd|zigbee2mqtt[^/]*)\//.test(topic)) {
    return undefined;
  }
  const device = deviceName(path);
  const sensor = readSensorName(name, '');
  if (typeof sensor !== 'string') return { kind: 'loads', device, loads: [{ ...sensor, watts: bareWatts(text) }] };
  // A numbered channel may be a relay as well as a meter, so only its own filter reads it.
  return { ...signOfLife(device, sensor), isCertain: !isNamed };
}
