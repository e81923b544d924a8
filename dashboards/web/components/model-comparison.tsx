import type { JSX } from 'preact';
import type { Series } from '../../../src/server/api.js';
import { modelName, percent } from '../format.js';
import type { HouseCounts } from '../ranking.js';
import { link, type Route } from '../route.js';
import { Table } from './table.js';

export function ModelComparison({
  houses,
  models,
  route,
}: {
  houses: HouseCounts[];
  models: Series[];
  route: Route;
}): JSX.Element {
  return (
    <Table
      kind="model-table"
      title="The top houses under each model"
      columns={['House', ...models.map(({ model }) => modelName(model))]}
    >
      {houses.map(({ house }) => (
        <tr key={house}>
          <th scope="row">
            <a href={link(route, 'houses', [house])}>
              House <bdi>{house}</bdi>
            </a>
          </th>
          {models.map((series) => (
            <td key={series.model}>{percent(series.houses.find((each) => each.house === house)?.percent)}</td>
          ))}
        </tr>
      ))}
    </Table>
  );
}
