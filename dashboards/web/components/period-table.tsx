import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Energy } from '../../../src/server/energy-api.js';
import { kwh, money, share } from '../format.js';
import { periodName } from '../periods.js';
import { Pager } from './pager.js';
import { Table } from './table.js';

const PAGE_SIZE = 12;

/** The figures behind the bars, the latest first. */
export function PeriodTable({ energy: { period, periods, total, tariff } }: { energy: Energy }): JSX.Element {
  const [wantedPage, setPage] = useState(0);
  const page = Math.min(wantedPage, Math.ceil(periods.length / PAGE_SIZE) - 1);
  const { kwh: used, cost, observed } = total.by_period;
  return (
    <Table
      title={`Each ${period}`}
      kind="period-table"
      columns={[period === 'day' ? 'Day' : 'Month', 'Energy', ...(tariff ? ['Cost'] : []), 'Observed']}
      aside={<Pager page={page} size={PAGE_SIZE} total={periods.length} onPage={setPage} />}
    >
      {[...periods.keys()]
        .reverse()
        .slice(page * PAGE_SIZE, (page + 1) * PAGE_SIZE)
        .map((i) => (
          <tr key={periods[i].period}>
            <th scope="row">{periodName(periods[i].period)}</th>
            <td>{kwh(used[i])}</td>
            {tariff && <td>{money(cost[i], tariff.currency)}</td>}
            <td>{share(observed[i])}</td>
          </tr>
        ))}
    </Table>
  );
}
