import { type ChannelLoad, deviceName, type Message, member, members, type Report, signOfLife } from '../report.js';

const TOPIC = /^(.+)\/(events\/rpc|debug\/log|status)$|^(.+)\/status\/(\w+:\d+|sys|wifi|eth|ble|cloud|mqtt|ws)$/;

/** `NAME/events/rpc`, `NAME/status/switch:0` and the whole of `NAME/status`, from generation 2 on. */
export function readShellyGen2({ topic, json }: Message): Report | undefined {
  const [, whole, kind, path = whole, component] = TOPIC.exec(topic) ?? [];
  // Requests come on `NAME/rpc`, and answers go to a topic of the caller's, which the user's path may read.
  if (path === undefined)
    return topic.endsWith('/rpc') ? { kind: 'no-load', reason: 'command', senders: [] } : undefined;
  const device = deviceName(path);
  const params = member(json, 'params');
  const isNotice = member(json, 'method') === 'NotifyStatus' || member(json, 'method') === 'NotifyFullStatus';
  const status = component ? { [component]: json } : kind === 'status' ? json : isNotice && params;
  const loads = members(status)
    .flatMap(([name, fields]) => loadsOf(name, fields))
    .filter(({ watts }) => watts !== undefined);
  const time = member(params, 'ts');
  if (loads.length > 0) return { kind: 'loads', device, loads, time };
  // A notification holds only what has changed, so most have no power in them. Other makers have a `status` too.
  return kind === 'status' ? undefined : signOfLife(device, 'no-power', time);
}

function loadsOf(component: string, fields: unknown): ChannelLoad[] {
  const [, type, id] = /^(\w+):(\d+)$/.exec(component) ?? [];
  if (type === undefined) return [];
  // The total of a three-phase meter would count each phase twice.
  if (type === 'em')
    return ['a', 'b', 'c'].map((channel) => ({ channel, watts: member(fields, `${channel}_act_power`) }));
  return [{ channel: id === '0' ? '' : id, watts: member(fields, type === 'em1' ? 'act_power' : 'apower') }];
}
