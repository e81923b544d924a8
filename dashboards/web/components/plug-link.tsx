import type { JSX } from 'preact';
import { type PlugName, pathOf, placeOf } from '../names.js';
import { usePage } from '../page-state.js';
import { link, type Route } from '../route.js';

/** A plug's name as a link to its page, with what tells it from others. */
export function PlugLink({
  plug,
  name,
  options,
}: {
  plug: PlugName;
  name: string;
  options?: Route['options'];
}): JSX.Element {
  const { route, status } = usePage();
  return (
    <span class="plug-link">
      <a href={link(route, 'plugs', pathOf(plug), options)}>
        <bdi>{name}</bdi>
      </a>{' '}
      <small>
        <bdi>{placeOf(plug, name, status.only_house === null)}</bdi>
      </small>
    </span>
  );
}
