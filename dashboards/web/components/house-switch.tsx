import type { JSX } from 'preact';
import { usePage } from '../page-state.js';
import { fitsPath, link } from '../route.js';
import { Switch } from './switch.js';

const VIEWS = { houses: 'Outliers', plugs: 'Plugs', energy: 'Energy' };

/** Leads between the views of one house among several. */
export function HouseSwitch({ house, current }: { house: string; current: keyof typeof VIEWS }): JSX.Element | null {
  const { route, status } = usePage();
  if (!status.has_readings || status.only_house !== null) return null;
  const choices = Object.entries(VIEWS)
    .filter(([view]) => view !== 'houses' || fitsPath(house))
    .map(([view, label]) => ({ label, href: link(route, view, [house]), isCurrent: view === current }));
  return <Switch label="Views of this house" choices={choices} />;
}
