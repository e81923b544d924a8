import { matchesPattern } from '../readings/devices.js';
import { quoted } from '../readings/errors.js';
import { MAX_NAME_LENGTH } from '../readings/limits.js';
import { copyOf } from '../readings/plug-registry.js';
import type { EntityRule } from './dialect.js';

export const POWER =
  /^(((active|real|current|cur|a)?power|watts?|wattage|k?w|load)\d*|(wirk)?leistung|puissance|vermogen|potencia|potenza|effekt|teho|moc)$/;
export const OTHER =
  /^(energy|energie|energia|[km]?wh|consumption|verbrauch|work|temp|temperature?|temperatura|humidity|luftfeuchtigkeit|voltage|volts?|spannung|tension|current|stromstarke|amps|frequency|factor|pf|battery|rssi|lqi|linkquality|signal|uptime|cost|price|illuminance|pressure|co2|summation|today|yesterday|daily|monthly|status)\d*$/;
/** Phrases in which the word "power" names no load. */
const NO_LOAD =
  /apparent|reactive|scheinleistung|blindleistung|power ?factor|\b(aprt|tx|rx|transmit) power|power (on|off|outages?|failures?|loss|cuts?|cycles?|count|limit|threshold|alarm|protection|mode|source|state|saving)\b/;
/** Entities with a word for power that are a statistic, a setting or a share, and not what is drawn now. */
const NOT_DRAWN =
  /\b(max(imum)?|min(imum)?|peak|nominal|rated|target) (active )?power( k?w)?( \d+)?$|\b(power|load) (\w+ )?(max(imum)?|min(imum)?|peak|calibration|precision|threshold|level|limit|restored|percent(age)?)( k?w)?( \d+)?$|\blast (seen|reset|updated?)$|\b(cpu|processor|system|ups) load( \d+)?$|\bload \d+ ?m(in)?$/;
/** What is drawn now, in the words of TP-Link's plugs in some languages. */
const CONSUMPTION =
  /((current|power) consumption|aktueller verbrauch|consommation actuelle|consumo (actual|attuale)|huidig verbruik|(^|instantaneous |current |power )demand)( \d+)?$/;
const NAMED = 12;
const KEPT_NAMES = 4096;

/** Each message is judged anew, by the same few headings. What is kept depends on no job. */
const knownWords = new Map<string, readonly string[]>();

/** Matches any one of these patterns as a whole word, with `ending` after it. */
export const oneOf = (words: string, ending: string = ''): RegExp =>
  new RegExp(`^(${words.trim().split(/\s+/).join('|')})${ending}$`);

export function wordsOf(name: string): readonly string[] {
  let words = knownWords.get(name);
  if (!words) {
    if (knownWords.size === KEPT_NAMES) knownWords.clear();
    words = splitWords(name);
    if (name.length <= MAX_NAME_LENGTH) knownWords.set(copyOf(name), words);
  }
  return words;
}

function splitWords(name: string): string[] {
  const spaced = name
    .replace(/kWatts?\b/g, 'kW')
    .replace(/kWhs\b/g, 'kWh')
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
  if (CONSUMPTION.test(text)) return 'power';
  // A device may have any name, so such a phrase counts only if no word for power follows it.
  const phrase = NO_LOAD.exec(text);
  const after = phrase?.[0].startsWith('power ') ? text.slice(phrase.index + phrase[0].length).split(' ') : [];
  if ((phrase && after.at(-1) !== 'power') || words.at(-1) === 'v') return 'other';
  const last = words.findLast((word) => POWER.test(word) || OTHER.test(word));
  return last === undefined ? undefined : POWER.test(last) ? 'power' : 'other';
}

export const isNotDrawn = (name: string): boolean => NOT_DRAWN.test(wordsOf(name).join(' '));

/** A switch or a thermostat is no load, whatever it is called. */
function measureOfEntity(entity: string): 'power' | 'other' | undefined {
  return /^(?!sensor\.)[a-z_]+\.\w+$/.test(entity) || isNotDrawn(entity) ? 'other' : measureOf(entity);
}

export function isLoadEntity(rule: EntityRule, entity: string): boolean {
  if (typeof rule !== 'string') return rule.some((pattern) => matchesPattern(pattern, entity));
  return rule === 'power' ? measureOfEntity(entity) === 'power' : measureOfEntity(entity) !== 'other';
}

export function listed(names: readonly string[], most: number = NAMED): string {
  const safe = names.slice(0, most).map((name) => (/^[\w.]{1,100}$/.test(name) ? name : quoted(name)));
  return safe.join(', ') + (names.length > most ? ` and ${names.length - most} more` : '');
}
