import { channelsOf, deviceName, type Message, member, notFromDevice, type Report, signOfLife } from '../report.js';

/** `tele/NAME/SENSOR`, the answers to `Status`, and the will. `FullTopic` may reorder the levels. */
export function readTasmota({ topic, text, json }: Message): Report | undefined {
  const [, path, kind] = /^(.+)\/(SENSOR|ENERGY|STATE|STATUS\d*|RESULT|LWT)$/.exec(topic) ?? [];
  if (path === undefined) return undefined;
  const device = deviceName(path);
  if (kind === 'LWT') return readWill(device, text);
  if (json === undefined) return undefined;
  const sensors = member(json, 'StatusSNS') ?? json;
  // Old versions have a topic and a status of their own for the meter.
  const meter = kind === 'ENERGY' ? json : (member(sensors, 'ENERGY') ?? member(json, 'StatusPWR'));
  const [power, time] = [member(meter, 'Power'), member(sensors, 'Time')];
  if (power !== undefined) return { kind: 'loads', device, loads: channelsOf(power), time };
  return signOfLife(device, kind === 'SENSOR' ? 'unknown-json' : 'no-power', time);
}

function readWill(device: string, text: string): Report {
  if (/^off-?line$/i.test(text)) return { kind: 'offline', device };
  if (/^on-?line$/i.test(text)) return signOfLife(device, 'no-power');
  return notFromDevice(text === '' ? 'no-power' : 'unknown-will');
}
