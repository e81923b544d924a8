import { endsInAppliance } from './appliances.js';
import { measureOf, OTHER, oneOf, POWER, wordsOf } from './entities.js';
import { roleOf, unitOfName } from './headings.js';
import { isOtherUnit } from './numbers.js';

/**
 * What a heading says of a column of numbers: that it is the row's `load` (`Power (W)`), the `power` of something that
 * it names (`fridge_power`), only a `name` (`Fridge`), the `total` of other columns, or some `other` quantity.
 */
export type HeadingKind = 'load' | 'power' | 'name' | 'total' | 'other';

/** Words beside "power" that name no appliance. */
const QUALIFIER = oneOf(`
  active act real true current cur instant instantaneous demand avg average mean electric electrical energy consumption
  consumed usage draw measured meter emeter plug device sensor in mw kilowatts? value reading state wert valeur valor
  aktuelle?`);
/** These are no power wherever they stand, unlike the first word of "battery charger" or "work laptop". */
const QUANTITY = oneOf(`
  energy energie energia [km]?wh temp temperature? temperatura humidity luftfeuchtigkeit voltage volts? spannung
  frequency rssi lqi linkquality uptime illuminance co2 unnamed index zahlerstand kosten preis eur usd gbp chf
  visibility dew(point)? precip\\w* wind(speed|bearing) cloudcover`);
/** These are no power as a heading's last word. */
const ATTRIBUTE = oneOf(`
  [uvi]rms (cos)?phi strom leg\\dv v va var hz dbm freq ampere issues? flags? errors? quality valid relay output onoff count samples seq sequence
  version setpoint duration interval comments? notes? remarks? lat latitude lon longitude percent rate tariff occupancy
  speed bearing label cycles?`);
/** These are no power as the whole heading. */
const BOOKKEEPING = oneOf(
  '(data)?id no nr number row line on state switch mode year month week weekday day hour minute second',
);
const STATISTIC = oneOf('min max minimum maximum peak std stddev');
const TOTAL = oneOf('total totals totale totaal aggregated? mains overall gesamt\\w* summe');
const WHOLE_HOUSE = oneOf(
  'sum all main grid net use site agg balance [wm]he (whole|entire)?(house|home|household|building)',
);

const isUnitOrPower = (word: string): boolean => POWER.test(word) && !/\d/.test(word);

/** The words that tell whose power it is. */
export const ownWordsOf = (heading: string): string[] =>
  wordsOf(heading).filter((word) => !isUnitOrPower(word) && !QUALIFIER.test(word));

/** Whether the heading ends by saying that it is power, as `Fridge (W)` does and `Desk power strip` does not. */
export const endsInPower = (heading: string): boolean =>
  unitOfName(heading) !== undefined || POWER.test(wordsOf(heading).at(-1) ?? '');

export function kindOfHeading(heading: string): HeadingKind {
  const own = ownWordsOf(heading);
  const isPower = roleOf(heading) === 'load' || unitOfName(heading) !== undefined;
  if (!isPower && isPlainAppliance(heading)) return 'name';
  if (isPower ? own.some((word) => STATISTIC.test(word)) && isStatistic(own) : isOtherQuantity(heading)) return 'other';
  if (own.some((word) => TOTAL.test(word)) || WHOLE_HOUSE.test(own.join(''))) return 'total';
  return !isPower ? 'name' : own.length > 0 ? 'power' : 'load';
}

/** Whether a column or a key with this heading is a plug, where each plug has one. */
export const isPlugHeading = (heading: string): boolean => ['power', 'name'].includes(kindOfHeading(heading));

/** `Energy saving lamp` is one, but neither `energy_lamp` nor `Total lights`. */
function isPlainAppliance(heading: string): boolean {
  const words = wordsOf(heading);
  const isMeasured = words.length === 2 && (QUANTITY.test(words[0]) || (TOTAL.test(words[0]) && words[0] !== 'mains'));
  return !isMeasured && endsInAppliance(heading) && / /.test(heading) && !/[:([]| - /.test(heading);
}

/** `max_power` and `fridge power max` are, but not `Max PC (W)`. */
function isStatistic(own: readonly string[]): boolean {
  return STATISTIC.test(own.findLast((word) => !/^\d+$/.test(word)) ?? '');
}

function isOtherQuantity(heading: string): boolean {
  if (/[€$£¥]/.test(heading) || isOtherUnit(/[([]\s*([^()[\]]*?)\s*[)\]]$/.exec(heading)?.[1] ?? '')) return true;
  const words = wordsOf(heading);
  if (
    heading.trim() === '' ||
    roleOf(heading) === 'time' ||
    BOOKKEEPING.test(words.join('')) ||
    words.some((word) => QUANTITY.test(word))
  )
    return true;
  // A phase, a channel's number or a statistic may follow the quantity.
  const last = words.findLast((word) => !/^(l?\d+|[abc])$/.test(word) && !STATISTIC.test(word)) ?? '';
  if (OTHER.test(last) || ATTRIBUTE.test(last) || (last === 'id' && words.at(-1) === 'id')) return true;
  return measureOf(heading) === 'other' && !words.some((word) => OTHER.test(word));
}
