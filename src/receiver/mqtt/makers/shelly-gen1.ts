import { deviceName, type Message, type Report, signOfLife } from '../report.js';
import { readSensorName } from '../sensor-name.js';

const COMPONENT =
  /^((?:.+\/)?shellies\/.+?)\/(?:relay|emeter|light|roller|white|color|input|input_event|longpush)(?:\/(\d+))?(?:\/([^/]+))?$/;

/** `shellies/NAME/relay/0/power` and its kin, which hold bare watts, and the will, which later generations share. */
export function readShellyGen1({ topic, text }: Message): Report | undefined {
  if (topic.endsWith('/online') && text === 'false') {
    return { kind: 'offline', device: deviceName(topic.slice(0, -'/online'.length)) };
  }
  const [, path, id, field = ''] = COMPONENT.exec(topic) ?? [];
  if (path === undefined) return undefined;
  const device = deviceName(path);
  if (field !== 'power') {
    const reason = readSensorName(field, '');
    return signOfLife(device, typeof reason === 'string' && reason !== 'unknown-number' ? reason : 'no-power');
  }
  // With no number, it is that of all relays.
  const role = id === undefined ? 'total' : 'extra';
  return { kind: 'loads', device, loads: [{ channel: id === undefined || id === '0' ? '' : id, watts: text, role }] };
}
