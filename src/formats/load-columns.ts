import { normalName } from '../readings/plug-registry.js';
import { endsInAppliance } from './appliances.js';
import type { PlugColumn } from './dialect.js';
import { measureOf, wordsOf } from './entities.js';
import { endsInPower, type HeadingKind, kindOfHeading, ownWordsOf } from './heading-kind.js';
import { keyOf, roleOf, unitOfName } from './headings.js';
import { isNumeric, isOtherUnit, splitUnit, unitNamed } from './numbers.js';
import type { TableSample } from './table-sample.js';

/** So many different sums must be met before a column with any heading is taken for the total. */
const SUMS = 5;
/** Beside a power, these are temperatures, states or shares. */
const SURROUNDINGS = /^((in|out)(side|door)|ambient|door|motion|[cg]pu|ram|memory)$/;

/** The heading's kind, unless the values name a unit that says otherwise. */
function kindOf(sample: TableSample, at: number): HeadingKind {
  const kind = kindOfHeading(sample.heading(at));
  const unitOf = (text: string): string => splitUnit(text)[1] ?? '';
  if (sample.holds(at, (text) => isOtherUnit(unitOf(text)))) return 'other';
  const isInWatts = sample.holds(at, (text) => unitNamed(unitOf(text)) !== undefined);
  return isInWatts && (kind === 'name' || kind === 'other') ? 'power' : kind;
}

/** The column `P`, where others are `U`, `V` or `I`. */
function activePowerSymbol(sample: TableSample, columns: readonly number[]): number[] {
  const keyed = (key: RegExp): number[] => columns.filter((at) => key.test(keyOf(sample.heading(at))));
  return keyed(/^[uvi]$/).length > 0 ? keyed(/^p$/) : [];
}

/** The columns that may be the one load of a row, in groups from the likeliest on. */
export function loadChoices(sample: TableSample, free: readonly number[]): number[][] {
  const isLikely = (at: number): boolean => !['other', 'total'].includes(kindOf(sample, at));
  const headed = free.filter((at) => roleOf(sample.heading(at)) === 'load');
  const numeric = sample.holding(free, isNumeric).filter((at) => headed.includes(at) || !sample.isTemporal(at));
  const loads = headed.filter((at) => numeric.includes(at));
  if (sample.headings.length === 0) return [numeric];
  const unnamed = numeric.filter(
    (at) => measureOf(sample.heading(at)) !== 'other' && keyOf(sample.heading(at)) !== 'id',
  );
  const hasEnergy = free.some((at) => sample.isEnergy(at));
  return [
    loads.filter((at) => isLikely(at) && keyOf(sample.heading(at)) !== 'state'),
    loads,
    headed,
    activePowerSymbol(sample, numeric),
    numeric.filter(isLikely),
    hasEnergy ? unnamed.filter((at) => kindOf(sample, at) !== 'other') : unnamed,
  ];
}

/**
 * The columns of the plugs and of their totals, if the table has one for each plug. A file with one column of loads
 * is named after itself, which a message can't be.
 */
export function findPlugColumns(
  sample: TableSample,
  free: readonly number[],
  isMessage: boolean,
): { plugs: number[]; totals: number[] } | undefined {
  if (sample.headings.length === 0) return undefined;
  // A plug may have its first reading long after the first rows.
  const columns = free.filter((at) => !sample.holds(at, (text) => !isNumeric(text)) && !sample.isTemporal(at));
  const kinds = new Map(columns.map((at) => [at, kindOf(sample, at)]));
  const ofKind = (...wanted: HeadingKind[]): number[] =>
    columns.filter((at) => wanted.some((kind) => kind === kinds.get(at)));
  const powers = ofKind('power');
  if (ofKind('load').length > 0 || activePowerSymbol(sample, columns).length > 0) return undefined;
  const names = ofKind('name').filter((at) => !powers.some((power) => isAttributeOf(sample, at, power)));
  const saying = powers.filter((at) => endsInPower(sample.heading(at)));
  const hasText = free.some((at) => !columns.includes(at) && !sample.isTemporal(at));
  const appliances = names.filter((at) => endsInAppliance(sample.heading(at)));
  // One power among mostly other measures, or beside text that may name its plug, is one meter's record.
  const isOneMeter =
    powers.length === 1 &&
    saying.length === 1 &&
    (hasText || (appliances.length === 0 && ofKind('other').length >= names.length));
  if (isOneMeter && !ofKind('total').some((at) => roleOf(sample.heading(at)) === 'load')) return undefined;
  // Where most columns say that they are power, one that does not is something else, unless it names an appliance.
  const mostSay = saying.length > 1 && saying.length > names.length;
  const candidates = [...powers, ...(mostSay ? appliances : names)].sort((a, b) => a - b);
  const sum = candidates.find((at) => isSum(sample, at, candidates));
  const plugs = candidates.filter((at) => at !== sum);
  const totals = [...ofKind('total'), ...(sum === undefined ? [] : [sum])];
  if (plugs.length === 0) return undefined;
  if (plugs.length > 1) return { plugs, totals };
  const isBesideTotal = totals.some((at) => powers.length === 0 || roleOf(sample.heading(at)) === 'load');
  return !hasText && (isBesideTotal || (isMessage && powers.length === 0)) ? { plugs, totals } : undefined;
}

/** Whether the column is another property of the device whose power is given, as `fridge_door` is of `fridge_power`. */
function isAttributeOf(sample: TableSample, at: number, power: number): boolean {
  const heading = sample.heading(power);
  if (!endsInPower(heading)) return false;
  if (/\./.test(heading) && kindOfHeading(heading.replace(/.*\./, '')) === 'load') return true;
  const words = wordsOf(sample.heading(at));
  const own = ownWordsOf(heading);
  if (endsInAppliance(sample.heading(at)) && !words.every((word) => own.includes(word))) return false;
  if (SURROUNDINGS.test(words.join(' '))) return true;
  const isSwitch = sample.values(at).includes('1') && sample.values(at).every((text) => /^[01]$/.test(text));
  return isSwitch || (own.every((word, place) => words[place] === word) && /\D/.test(words[own.length] ?? ''));
}

function isSum(sample: TableSample, at: number, columns: readonly number[]): boolean {
  const numberIn = (text = ''): number => Number.parseFloat(text.replace(',', '.')) || 0;
  const sums = new Set<number>();
  for (const row of sample.rows) {
    const parts = columns.flatMap((other) => (other !== at && numberIn(row[other])) || []);
    const sum = parts.reduce((a, b) => a + b, 0);
    if (Math.abs(numberIn(row[at]) - sum) > Math.abs(sum) / 1000) return false;
    if (parts.length > 1) sums.add(sum);
  }
  return sums.size >= SUMS;
}

/** A plug is named by its heading, less a unit in brackets. Two with one heading stay two. */
export function plugColumnsAt(headings: readonly string[], columns: readonly number[]): PlugColumn[] {
  const seen = new Map<string, number>();
  return columns.map((at) => {
    const heading = headings[at] ?? '';
    const unit = unitOfName(heading);
    const name = (unit ? heading.replace(/\s*[([]\s*\w+\s*[)\]]$/, '') : heading) || `${at + 1}`;
    const count = (seen.get(normalName(name)) ?? 0) + 1;
    seen.set(normalName(name), count);
    return { at, name: count === 1 ? name : `${name} (${count})`, unit };
  });
}
