import { matchesPattern } from '../readings/devices.js';
import { quoted } from '../readings/errors.js';
import type { EntityRule } from './dialect.js';

const POWER =
  /^(((active|real|current|cur)?power|watts?|wattage|k?w|load)\d*|(wirk)?leistung|puissance|vermogen|potencia|potenza|effekt|teho|moc)$/;
const OTHER =
  /^(energy|energie|energia|[km]?wh|consumption|verbrauch|work|temp|temperature?|temperatura|humidity|luftfeuchtigkeit|voltage|spannung|tension|current|stromstarke|amps|frequency|factor|pf|battery|rssi|lqi|linkquality|signal|uptime|cost|price|illuminance|pressure|co2|summation|today|yesterday|daily|monthly|status)\d*$/;
const NAMED = 12;

export function wordsOf(name: string): string[] {
  const spaced = name
    .replace(/kWh?\b|mW\b/g, (unit) => ` ${unit.toLowerCase()}`)
    .replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2');
  return (
    spaced
      .normalize('NFD')
      .toLowerCase()
      .replace(/\p{M}/gu, '')
      .match(/[\p{L}\d]+/gu) ?? []
  );
}

/** What a name says that its sensor measures. The last telling word counts: `power_strip_voltage` is no power. */
export function measureOf(name: string): 'power' | 'other' | undefined {
  const words = wordsOf(name);
  const text = words.join(' ');
  if (/apparent|reactive|scheinleistung|blindleistung|power ?factor/.test(text)) return 'other';
  if (/(current|power) consumption( \d+)?$/.test(text)) return 'power';
  const last = words.findLast((word) => POWER.test(word) || OTHER.test(word));
  return last === undefined ? undefined : POWER.test(last) ? 'power' : 'other';
}

/** A switch or a thermostat is no load, whatever it is called. */
function measureOfEntity(entity: string): 'power' | 'other' | undefined {
  return /^(?!sensor\.)[a-z_]+\.\w+$/.test(entity) ? 'other' : measureOf(entity);
}

export function isLoadEntity(rule: EntityRule, entity: string): boolean {
  if (typeof rule !== 'string') return rule.some((pattern) => matchesPattern(pattern, entity));
  return rule === 'power' ? measureOfEntity(entity) === 'power' : measureOfEntity(entity) !== 'other';
}

export function listed(names: readonly string[]): string {
  const safe = names.slice(0, NAMED).map((name) => (/^[\w.]{1,100}$/.test(name) ? name : quoted(name)));
  return safe.join(', ') + (names.length > NAMED ? ` and ${names.length - NAMED} more` : '');
}
