import { Usage } from '../energy/answers/usage.js';
import { type Billing, Calendar, type PeriodKind } from '../energy/calendar.js';
import { priced, pricesOf } from '../energy/tariff.js';
import { DEFAULT_MAX_GAP_MS, type HoldColumns, noHolds } from '../readings/holds.js';
import { UNAVAILABLE } from '../readings/marks.js';
import type { Answer, Pages } from './answer.js';
import type { ArchivedPlugs } from './archived-plugs.js';
import { PastLoads } from './past-loads.js';
import type { Filter, OnProgress } from './scan.js';
import type { Snapshot } from './snapshot.js';
import { type Cell, PLUG_COLUMNS } from './tables.js';

interface Question extends Billing, Filter {
  readonly period: PeriodKind;
  readonly maxGap?: number;
}

/** By plug. It reads past both ends of the times, so that a day's energy does not depend on them. */
async function usagesIn(
  archive: Snapshot,
  question: Question,
  calendar: Calendar,
  onProgress?: OnProgress,
): Promise<{ plugs: ArchivedPlugs; usages: Usage[] }> {
  const { from = -Infinity, to = Infinity, maxGap, tariff } = question;
  const past = await PastLoads.open(archive, {
    ...question,
    from: from - (maxGap ?? DEFAULT_MAX_GAP_MS),
    to: undefined,
  });
  const [usages, last]: [Usage[], HoldColumns] = [[], noHolds()];
  const holds = past.holds(
    maxGap,
    ({ key, value, from: start, to: end }) => {
      while (usages.length <= key) usages.push(new Usage(pricesOf(tariff).length));
      usages[key].addSpan({ key, value, from: Math.max(from, start), to: Math.min(to, end) }, calendar);
    },
    last,
  );
  // Such a load counts only if its plug ever reports again.
  const isOpen = (time: number, key: number): boolean =>
    time < to && last.ends[key] > from && last.values[key] !== UNAVAILABLE && !holds.isHeld(key);
  for await (const { times, keys, values } of past.rows(onProgress)) {
    for (let i = 0; i < keys.length; i++) holds.take(times[i], keys[i], values[i]);
    if (times[times.length - 1] >= to && !last.times.some(isOpen)) break;
  }
  holds.settle(to);
  return { plugs: past.plugs, usages };
}

/** A row for each local day or month, and each plug that had a load in it. */
export function energyPeriods(archive: Snapshot, question: Question, onProgress?: OnProgress): Answer {
  const { period: kind, tariff } = question;
  async function* pages(): Pages {
    const calendar = new Calendar(kind, question);
    const { plugs, usages } = await usagesIn(archive, question, calendar, onProgress);
    const keys = plugs.byName(usages.keys());
    const periods = new Set(usages.flatMap((usage) => [...usage.periods.keys()]));
    for (const period of [...periods].sort((a, b) => a - b)) {
      const label = calendar.labelOf(period);
      yield keys.flatMap((key): Cell[][] => {
        const sums = usages[key].periods.get(period);
        if (!sums) return [];
        const { kwh, cost } = priced(sums.byBand, tariff);
        return [[label, ...plugs.cells(key), kwh, cost]];
      });
    }
  }
  return { columns: { period: 'text', ...PLUG_COLUMNS, kwh: 'number', cost: 'number' }, pages: pages() };
}
