import { type ChannelLoad, deviceName, type Message, member, members, type Report } from '../report.js';

/** `NAME/events/rpc` and `NAME/status/switch:0`, from generation 2 on. */
export function readShellyGen2({ topic, json }: Message): Report | undefined {
  const [, path, component] = /^(.+)\/(?:events\/rpc|status\/(\w+:\d+))$/.exec(topic) ?? [];
  if (path === undefined) return undefined;
  const isNotice = member(json, 'method') === 'NotifyStatus' || member(json, 'method') === 'NotifyFullStatus';
  const status = component === undefined ? isNotice && member(json, 'params') : { [component]: json };
  // A notification holds only what has changed, so most have no power in them.
  const loads = members(status)
    .flatMap(([name, fields]) => loadsOf(name, fields))
    .filter(({ watts }) => watts !== undefined);
  return loads.length > 0 ? { kind: 'loads', device: deviceName(path), loads, time: member(status, 'ts') } : undefined;
}

function loadsOf(component: string, fields: unknown): ChannelLoad[] {
  const [, type, id] = /^(switch|pm1|cover|light|rgbw?|cct|em1?):(\d+)$/.exec(component) ?? [];
  if (type === undefined) return [];
  // The total of a three-phase meter would count each phase twice.
  if (type === 'em')
    return ['a', 'b', 'c'].map((channel) => ({ channel, watts: member(fields, `${channel}_act_power`) }));
  return [{ channel: id === '0' ? '' : id, watts: member(fields, type === 'em1' ? 'act_power' : 'apower') }];
}
