import type { JSX } from 'preact';
import type { House, Plug } from '../../../src/server/api.js';
import { duration, moment, watts } from '../format.js';
import { Sparkline } from './sparkline.js';

interface Props {
  plug: Plug;
  name: string;
  /** Of its own page, if it has one. */
  href: string | undefined;
  house: House;
}

export function PlugRow({ plug, name, href, house: { threshold, window_end } }: Props): JSX.Element {
  const age = plug.last_seen === null || window_end === null ? null : Math.max(1, window_end - plug.last_seen);
  return (
    <tr class={plug.outlier ? 'outlier' : undefined}>
      <th scope="row" title={`${plug.plug}`}>
        <a href={href}>
          <bdi>{name}</bdi>
        </a>
      </th>
      <td>{watts(plug.level)}</td>
      <td class="standing">{plug.outlier === null ? 'No load' : plug.outlier ? '▲ Above' : 'Not above'}</td>
      <td>{watts(plug.last_load)}</td>
      <td title={moment(plug.last_seen)}>{age === null ? '–' : `${duration(age)} ago`}</td>
      <td>
        <Sparkline values={plug.recent} threshold={threshold} />
      </td>
    </tr>
  );
}
