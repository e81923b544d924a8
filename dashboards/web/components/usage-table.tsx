import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Energy, Usage } from '../../../src/server/energy-api.js';
import { type Question, useEnergy } from '../energy.js';
import { count, kwh, money, plural, share, watts } from '../format.js';
import { houseName, keyOf, namer } from '../names.js';
import { usePage } from '../page-state.js';
import { link } from '../route.js';
import { Pager } from './pager.js';
import { Pending } from './pending.js';
import { PlugLink } from './plug-link.js';
import { Table } from './table.js';

const PAGE_SIZE = 12;
const TITLES = { plugs: 'Biggest users', standby: 'Stand-by', houses: 'Houses' };

/** The plugs by energy or by stand-by load, or the houses by energy; the highest first. */
export function UsageTable({
  kind,
  question,
}: {
  kind: keyof typeof TITLES;
  question: Omit<Question, 'limit'>;
}): JSX.Element {
  const { route } = usePage();
  const [page, setPage] = useState(0);
  const sort = kind === 'standby' ? 'standby' : 'kwh';
  const answer = useEnergy({ ...question, sort, offset: page * PAGE_SIZE, limit: PAGE_SIZE });
  const { data } = answer;
  if (!data)
    return (
      <section class="card">
        <h2>{TITLES[kind]}</h2>
        <Pending answer={answer} what="the list" />
      </section>
    );
  const nameOf = namer(data.plugs);
  const rows: { key: string; name: JSX.Element; usage: Usage }[] =
    kind === 'houses'
      ? data.houses.map((usage) => ({
          key: `${usage.house}`,
          usage,
          name: (
            <span class="plug-link">
              <a href={link(route, 'energy', [usage.house], route.options)}>
                <bdi>{houseName(usage.house)}</bdi>
              </a>{' '}
              <small>{plural(usage.plugs, 'plug')}</small>
            </span>
          ),
        }))
      : data.plugs.map((usage) => ({
          key: keyOf(usage),
          usage,
          name: <PlugLink plug={usage} name={nameOf(usage)} options={route.options} />,
        }));
  const columns = Object.entries(columnsOf(kind === 'standby', data));
  const size = (usage: Usage): number => Math.max(0, (kind === 'standby' ? usage.standby_watts : usage.kwh) ?? 0);
  const whole = Math.max(...rows.map(({ usage }) => size(usage))) || 1;
  return (
    <Table
      title={
        <>
          {TITLES[kind]} {kind === 'standby' && <small>what a plug draws at rest</small>}
        </>
      }
      kind={`usage-table ${kind}`}
      columns={[kind === 'houses' ? 'House' : 'Plug', ...columns.map(([title]) => title)]}
      aside={
        <Pager
          page={page}
          size={PAGE_SIZE}
          total={kind === 'houses' ? data.house_count : data.plug_count}
          onPage={setPage}
        />
      }
    >
      {rows.map(({ key, name, usage }) => (
        <tr key={key}>
          <th scope="row" class="wrap">
            {name}
            <i class="portion" style={{ width: `${(100 * size(usage)) / whole}%` }} />
          </th>
          {columns.map(([title, cell]) => (
            <td key={title}>{cell(usage)}</td>
          ))}
        </tr>
      ))}
    </Table>
  );
}

function columnsOf(isStandby: boolean, { tariff }: Energy): Record<string, (usage: Usage) => string> {
  if (isStandby)
    return {
      Load: (usage) => watts(usage.standby_watts),
      'A year': (usage) => (usage.standby_kwh_per_year === null ? '–' : `${count(usage.standby_kwh_per_year)} kWh`),
      ...(tariff && { Cost: (usage: Usage) => money(usage.standby_cost_per_year, tariff.currency) }),
    };
  return {
    Energy: (usage) => kwh(usage.observed > 0 ? usage.kwh : null),
    ...(tariff && { Cost: (usage: Usage) => money(usage.observed > 0 ? usage.cost : null, tariff.currency) }),
    Observed: (usage) => share(usage.observed),
  };
}
