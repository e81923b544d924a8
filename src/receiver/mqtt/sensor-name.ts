import { isAppliance } from '../../formats/appliances.js';
import { wordsOf } from '../../formats/entities.js';
import { unitNamed } from '../../formats/numbers.js';
import type { Reason } from './reasons.js';
import type { ChannelLoad, Role } from './report.js';

const POWER = /^(a?power|activepower|watts?|wattage|k?w|(wirk)?leistung|puissance|vermogen|potencia|potenza|effekt)$/;
/** Words that add nothing beside one for power. */
const FILLER = /^(active|real|current|actual|instant(aneous)?|consumption|usage|draw|sensor|value)$/;
const TOTAL = /^(total|sum|combined|overall|gesamt)$/;
const CHANNEL =
  /^((channel|ch|phase|socket|outlet|output|relay|plug|port|circuit|line|ct|[lp])?\d*|[a-h]|left|right|top|bottom|usb)$/;
const FIRST_CHANNEL = /^([a-z]*0?1|a|left|top)$/;
/** These make something else of power, wherever they stand. */
const MODIFIER =
  /^(apparent|reactive|factor|daily|today|yesterday|weekly|monthly|yearly|peak|average|avg|mean|limit|threshold|target|rated|tx|rx|rssi)$/;
/** So do these, unless a device's name follows, as in `wifi_plug_power`. */
const UNLESS_NAME = /^(max(imum)?|min(imum)?|wifi|signal)$/;
const QUANTITIES: readonly (readonly [RegExp, Reason])[] = [
  [/^(volt(s|age)?|spannung)$/, 'voltage'],
  [/^(current|amps?|amperage)$/, 'current'],
  [/^(energy(counter)?|energie|k?wh)$/, 'energy'],
  [/^(temp(erature)?|humidity|pressure|frequency|uptime|battery|linkquality|count|level|cost|pf)$/, 'other-quantity'],
];

export type PowerSensor = Omit<ChannelLoad, 'watts'>;

/**
 * What a sensor that its owner has named measures: a channel's power, or else the reason that it is no load.
 * @param node the name of its device, which the sensor's often repeats.
 */
export function readSensorName(name: string, node: string): PowerSensor | Reason {
  const words = withoutNode(name, node).flatMap((word) => /^(power|watts?)(\d+)$/.exec(word)?.slice(1) ?? word);
  const isDraw = words.slice(-2).join(' ') === 'current consumption';
  const at = isDraw ? words.length - 1 : words.findLastIndex((word) => POWER.test(word));
  const after = words.slice(at + 1);
  // The last telling word counts: `power_strip_voltage` is no power, and `energy_meter_power` is.
  const quantity = after.map((word) => QUANTITIES.find(([pattern]) => pattern.test(word))?.[1]).findLast(Boolean);
  if (quantity) return quantity;
  const namesDevice = (word = ''): boolean => isAppliance(word) || /^(plug|socket|outlet|switch|strip)$/.test(word);
  const modifies = (word: string, i: number): boolean =>
    MODIFIER.test(word) || (UNLESS_NAME.test(word) && !namesDevice(words[i + 1]));
  if (words.some(modifies)) return 'other-quantity';
  const mayFollow = (word: string): boolean =>
    isAppliance(word) || [CHANNEL, TOTAL, FILLER].some((one) => one.test(word));
  if (at < 0 || !after.every(mayFollow)) return 'unknown-number';
  const rest = words.filter((word) => !POWER.test(word) && !FILLER.test(word));
  return { channel: rest.join('_'), role: roleOf(rest), unit: unitNamed(words[at]) };
}

function roleOf(channel: readonly string[]): Role {
  if (channel.length === 0) return 'main';
  if (channel.some((word) => TOTAL.test(word))) return 'total';
  // Beside `power_2` alone, `power` is the first channel.
  return FIRST_CHANNEL.test(channel[channel.length - 1]) ? 'part' : 'extra';
}

/** A node's name may end in a part of its MAC address, which its sensors' names lack. */
function withoutNode(name: string, node: string): readonly string[] {
  const words = wordsOf(name);
  const own = wordsOf(node.slice(node.lastIndexOf('/') + 1));
  const repeated = [own, wordsOf(node), /^[\da-f]{6}$/.test(own.at(-1) ?? '') ? own.slice(0, -1) : own].find(
    (start) => start.length < words.length && start.every((word, i) => word === words[i]),
  );
  const rest = words.slice(repeated?.length);
  // On a node named `power`, the sensor `power_1` would be left with no word for what it measures.
  return rest.every((word) => CHANNEL.test(word)) ? words : rest;
}
