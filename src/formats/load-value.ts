import { quoted } from '../readings/errors.js';
import { isBeyondLimit } from '../readings/limits.js';
import { UNAVAILABLE } from '../readings/marks.js';
import { hasLeadingZeros, normalName, type PlugName } from '../readings/plug-registry.js';
import { beyondLimit, invalid, isBadName, type Line, WORK } from './debs-line.js';
import { scaleDecimal } from './decimal.js';
import type { Device } from './device-finder.js';
import type { DecimalMark, Unit } from './dialect.js';
import { isOtherUnit, isUnavailable, PLACES, plainNumber, splitUnit, unitNamed } from './numbers.js';

export interface RowPlug extends PlugName {
  readonly padded: string | undefined;
}

/** The device's plug, in the household and the house that its row names, if it does. Undefined for a bad name. */
export function plugOf({ place, padded }: Device, ownHousehold?: string, ownHouse?: string): RowPlug | undefined {
  const { plug, origin } = place;
  const household = ownHousehold === undefined ? place.household : normalName(ownHousehold);
  const house = ownHouse === undefined ? place.house : normalName(ownHouse);
  if (isBadName(plug) || isBadName(household) || isBadName(house)) return undefined;
  return { plug, household, house, origin, padded: padded ?? ifPadded(ownHousehold) ?? ifPadded(ownHouse) };
}

const ifPadded = (name = ''): string | undefined => (hasLeadingZeros(name) ? name : undefined);

/** Reads a value as the plug's load. Its own unit counts first, then the one that its row names, then `usualUnit`. */
export function readLoad(
  value: string,
  { plug, household, house, origin, padded }: RowPlug,
  time: number,
  decimal: DecimalMark,
  usualUnit: Unit,
  rowUnit?: string,
): Line {
  const [number, spelledUnit = rowUnit ?? ''] = splitUnit(value);
  const unit = spelledUnit === '' ? usualUnit : unitNamed(spelledUnit);
  if (!unit && (rowUnit !== undefined || isOtherUnit(spelledUnit))) return WORK;
  const milliwatts = unit ? scaleDecimal(plainNumber(number, decimal), PLACES[unit]) : Number.NaN;
  if (Number.isNaN(milliwatts)) {
    if (!isUnavailable(value))
      return invalid(`the value ${quoted(value)} is not a number with the decimal mark "${decimal}"`);
    return { kind: 'unavailable', reading: { time, milliwatts: UNAVAILABLE, plug, household, house, origin } };
  }
  if (isBeyondLimit(milliwatts)) return beyondLimit(value);
  const source = origin && unit !== 'W' ? { ...origin, isConverted: true } : origin;
  const reading = { time, milliwatts, plug, household, house, origin: source };
  return { kind: 'load', reading, unit: unit === 'W' ? usualUnit : unit, places: unit && PLACES[unit], padded };
}
