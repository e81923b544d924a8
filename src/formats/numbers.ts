import type { DecimalMark, Unit } from './dialect.js';

/** How many decimal places make milliwatts of each unit. */
export const PLACES: Record<Unit, number> = { mW: 0, W: 3, kW: 6 };
const UNITS = new Map<string, Unit>([
  ['w', 'W'],
  ['watt', 'W'],
  ['watts', 'W'],
  ['kw', 'kW'],
  ['kilowatt', 'kW'],
  ['kilowatts', 'kW'],
]);

/** `MW` and `mW` differ only in case, so only the exact spelling is milliwatts. */
export function unitNamed(text: string): Unit | undefined {
  return text === 'mW' ? text : UNITS.get(text.toLowerCase());
}

/** A value such as `12 W`, as its number and its unit. */
export function splitUnit(text: string): [number: string, unit?: string] {
  const [, number, unit] = (text.charCodeAt(text.length - 1) > 57 && /^(.*\d)\s?([a-z°%]+)$/i.exec(text)) || [];
  return unit ? [number, unit] : [text];
}

const GROUPED = {
  '.': /^[+-]?[1-9]\d{0,2}(?:(?:,\d\d)*[,'’\s]\d{3})+(?:\.\d*)?$/,
  ',': /^[+-]?[1-9]\d{0,2}(?:[.'’\s]\d{3})+(?:,\d*)?$/,
};

/** The number with a decimal point and no thousands separators. What is no number stays none. */
export function plainNumber(spelled: string, mark: DecimalMark): string {
  if (mark === '.' && /^[\d.]*$/.test(spelled)) return spelled;
  if (mark === ',' && /^[\d,]*$/.test(spelled)) return spelled.replace(',', '.');
  const text = spelled.normalize('NFKC').replace('−', '-');
  if (mark === '.') return GROUPED[mark].test(text) ? text.replace(/[,'’\s]/g, '') : text;
  if (GROUPED[mark].test(text)) return text.replace(/[.'’\s]/g, '').replace(',', '.');
  return text.includes('.') ? '' : text.replace(',', '.');
}

const isNumberWith = (text: string, mark: DecimalMark): boolean =>
  /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(plainNumber(text, mark));

/** The decimal marks with which the text is a number. */
export function marksOf(text: string): DecimalMark[] {
  return (['.', ','] as const).filter((mark) => isNumberWith(text, mark));
}

/** Whether it is the unit of something that a plug reports beside its load. */
export const isOtherUnit = (text: string): boolean => /^([kMm]?Wh|[km]?V|m?A|k?VA|k?var|Hz|%|°[CF]|dBm?)$/.test(text);

/** A number, with or without a unit. `1 lamp` is a name. */
export function isNumeric(text: string): boolean {
  const [number, unit] = splitUnit(text);
  return marksOf(number).length > 0 && (!unit || unitNamed(unit) !== undefined || isOtherUnit(unit));
}

export const isUnavailable = (text: string): boolean =>
  /^(|unavailable|unknown|offline|null|none|#?n\/a|nan?|no ct)$/i.test(text);
