import type { Role, Unit } from './dialect.js';
import { measureOf, wordsOf } from './entities.js';
import { unitNamed } from './numbers.js';

/** For each role, the headings that name it, without case, accents, spaces and a closing `id`, `name` or `no`. */
const HEADINGS: readonly (readonly [Role, RegExp])[] = [
  [
    'time',
    /^((unix|epoch|local|utc)?(time(stamp)?|date(time)?|ts|epoch)(utc|local|iso|unix|ms|s)?|unix|last(changed|updated)|zeit(stempel|punkt)?|uhrzeit|datum|fecha|hora|heure|horodatage|tijd)$/,
  ],
  [
    'plug',
    /^((smart)?plug|device|entity|sensor|appliance|socket|outlet|meter|gerat|steckdose|prise|appareil|enchufe|)$/,
  ],
  ['household', /^(household|flat|apartment|haushalt|wohnung|menage|hogar)$/],
  ['house', /^(house|home|building|haus|gebaude|maison|casa)$/],
  ['property', /^property$/],
  ['unit', /^(unit|units|unitofmeasurement|einheit|unite)$/],
];

export function keyOf(heading: string): string {
  return wordsOf(heading).join('');
}

export function roleOf(heading: string): Role | undefined {
  const key = keyOf(heading.replace(/[([].*/, ''));
  if (/^(|id|no|nr|number)$/.test(key)) return undefined;
  const role = HEADINGS.find(([, pattern]) => pattern.test(key.replace(/(id|name|no|nr|number)$/, '')))?.[0];
  const measure = measureOf(heading);
  const isValue = /^(value|state|reading|wert|valeur|valor)$/.test(key) && measure !== 'other';
  return role ?? (measure === 'power' || isValue ? 'load' : undefined);
}

/** The zone that a time's heading names, as `Date/time UTC` and `Time Bucket (Europe/Rome)` do. */
export function zoneOfHeading(heading: string): string | undefined {
  const timeZone = /\b[A-Z][a-z]+(\/[A-Z][\w-]+)+(?=[)\]])/.exec(heading)?.[0];
  if (!timeZone) return /(^|[^a-z])(utc|gmt)[)\]]?$/i.test(heading) ? 'UTC' : undefined;
  try {
    return new Intl.DateTimeFormat('en', { timeZone }).resolvedOptions().timeZone;
  } catch {
    return undefined;
  }
}

/** The unit that a heading or an entity's name ends in, such as `Power (kW)` or `load_w`. */
export function unitOfName(name: string): Unit | undefined {
  const word = wordsOf(name).at(-1) ?? '';
  return word === 'mw' && !name.includes('MW') ? 'mW' : unitNamed(word);
}
