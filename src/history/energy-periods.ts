import { Usage } from '../energy/answers/usage.js';
import { type Billing, Calendar, type PeriodKind } from '../energy/calendar.js';
import { priced, pricesOf } from '../energy/tariff.js';
import type { Answer, Pages } from './answer.js';
import type { PastLoads } from './past-loads.js';
import type { OnProgress } from './scan.js';
import { type Cell, PLUG_COLUMNS } from './tables.js';

interface Question extends Billing {
  readonly period: PeriodKind;
  readonly maxGap: number | undefined;
}

/** A row for each local day or month, and each plug that had a load in it. */
export function energyPeriods(past: PastLoads, question: Question, onProgress?: OnProgress): Answer {
  const { period: kind, tariff, maxGap } = question;
  async function* pages(): Pages {
    const calendar = new Calendar(kind, question);
    const usages: Usage[] = [];
    await past.spans(
      maxGap,
      (span) => {
        while (usages.length <= span.key) usages.push(new Usage(pricesOf(tariff).length));
        usages[span.key].addSpan(span, calendar);
      },
      onProgress,
    );
    const keys = past.plugs.byName(usages.keys());
    const periods = new Set(usages.flatMap((usage) => [...usage.periods.keys()]));
    for (const period of [...periods].sort((a, b) => a - b)) {
      const label = calendar.labelOf(period);
      yield keys.flatMap((key): Cell[][] => {
        const sums = usages[key].periods.get(period);
        if (!sums) return [];
        const { kwh, cost } = priced(sums.byBand, tariff);
        return [[label, ...past.plugs.cells(key), kwh, cost]];
      });
    }
  }
  return { columns: { period: 'text', ...PLUG_COLUMNS, kwh: 'number', cost: 'number' }, pages: pages() };
}
