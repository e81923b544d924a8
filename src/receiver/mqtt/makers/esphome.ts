import { bareWatts, deviceName, type Message, type Report, signOfLife } from '../report.js';
import { readSensorName } from '../sensor-name.js';

const STATE =
  /^(.+)\/(sensor|binary_sensor|text_sensor|switch|light|fan|cover|climate|number|select|text|lock|valve|update)\/([^/]+)\/state$/;

/** `NODE/sensor/NAME/state`, where the node's prefix may have several levels, and the will. */
export function readEsphome({ topic, text, json, isNamed, isAskedFor }: Message): Report | undefined {
  if (topic.endsWith('/status') && text === 'offline') {
    return { kind: 'offline', device: deviceName(topic.slice(0, -'/status'.length)) };
  }
  const [, node, component, name] = STATE.exec(topic) ?? [];
  // Home Assistant's state stream has the same shape. It repeats other devices' loads, in any unit.
  if (node === undefined || node === 'homeassistant') return undefined;
  const device = deviceName(node);
  if (json !== undefined) return signOfLife(device, 'unknown-json');
  const sensor = component === 'sensor' ? readSensorName(name, node) : 'no-power';
  // A text sensor publishes under `sensor` too.
  const isLoad = typeof sensor !== 'string' && (bareWatts(text) === null || /^[-+.\d]/.test(text));
  if (isLoad) {
    const channel = isAskedFor ? topic.slice(node.length + 1) : sensor.channel;
    return { kind: 'loads', device, loads: [{ ...sensor, channel, watts: bareWatts(text) }] };
  }
  const reason = typeof sensor === 'string' ? sensor : 'no-power';
  return { ...signOfLife(device, reason), isCertain: !isNamed && reason !== 'unknown-number' };
}
