import { group } from '../../settings/setting.js';
import { duration, oneOf, path, scalar } from '../../settings/value-types.js';

/** `$.a.b[0]`, `.a.b[0]` and `a.b.0` are the same path. */
function keysOf(text: string): string[] | undefined {
  if (text === '.' || text === '$') return [];
  const dotted = text.replace(/\[(\d+)\]/g, '.$1');
  const keys = dotted.replace(/^\$?\./, '').split('.');
  return keys.every((key) => /^[^[\]*]+$/.test(key)) ? keys : undefined;
}

export const MQTT_SETTINGS = group(
  'MQTT (log in with PLUGWATCH_MQTT_USERNAME and PLUGWATCH_MQTT_PASSWORD)',
  'mqtt.md',
  {
    mqttPath: {
      type: scalar('path', 'keys joined by dots, such as meter.power or loads[0].watts', keysOf),
      help: 'where other JSON payloads hold watts, such as meter.power; . for bare numbers',
    },
    mqttTime: {
      type: oneOf('clock', ['arrival', 'device']),
      default: 'arrival',
      help: 'stamp rows on arrival, or with the time that the device gives',
    },
    mqttCa: { type: path('file'), help: 'PEM certificates to trust for mqtts://' },
  },
);

export const LISTEN_SETTINGS = group('Inspecting a broker', 'mqtt.md', {
  for: { type: duration, default: '30s', help: 'how long to listen to an MQTT broker; Ctrl-C ends it sooner' },
});
