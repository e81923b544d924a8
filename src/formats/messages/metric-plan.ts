import type { RowTemplate } from '../bytes/row-template.js';
import type { ColumnFlags, Dialect } from '../dialect.js';
import { jsonFields } from '../fields.js';
import { describeSeries } from '../points/series.js';
import { pointOf } from '../points/telegraf.js';
import type { CellRole, RowPlan } from './form-plan.js';

/** How Telegraf's metrics like a given one are read. Their keys alone settle the dialect, but their tags choose the loads. */
export function planMetric(dialect: Dialect, { cells }: RowTemplate, row: string): RowPlan | undefined {
  const flags: ColumnFlags = dialect.layout?.points?.flags ?? {};
  const { loadColumn: _, ...naming } = flags;
  const describe = (text: string): { loads: readonly string[]; leftOut: readonly string[] } | undefined => {
    const series = describeSeries(pointOf(jsonFields(text) ?? new Map(), flags), flags);
    if (typeof series === 'string') return undefined;
    return { loads: series.loads.map(({ field }) => `fields.${field}`), leftOut: series.leftOut };
  };
  const first = describe(row);
  const keys = cells.map(({ heading = '' }) => heading);
  const usesFields = Object.values(naming).some((flag) =>
    keys.includes(`fields.${flag?.replace(/^(tags|fields)\./, '')}`),
  );
  if (!first?.loads.length || usesFields || flags.timeColumn || keys.includes('fields.timestamp')) return undefined;
  const roleOf = (key: string): CellRole => {
    if (key === 'timestamp') return 'time';
    return first.loads.includes(key) ? 'load' : key.startsWith('fields.') ? 'other' : 'name';
  };
  return {
    roles: keys.map(roleOf),
    loadCells: first.loads.map((key) => keys.indexOf(key)),
    notices: first.leftOut,
    takesMany: true,
    takesWork: false,
    traitsAt: () => '',
    isAlike: (text) => JSON.stringify(describe(text)) === JSON.stringify(first),
  };
}
