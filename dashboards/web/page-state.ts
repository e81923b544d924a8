import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type { Series, Status } from '../../src/server/api.js';
import type { Route } from './route.js';
import { zone } from './zone.js';

/** What every view may need. */
export interface PageState {
  route: Route;
  status: Status;
  /** The chosen model and window. */
  series: Series;
  online: boolean;
}

export const PageContext = createContext<PageState | undefined>(undefined);
export const usePage = (): PageState => useContext(PageContext) as PageState;

/** Where days begin. A job that names its home's zone has the days of that home's bill, wherever the reader is. */
export const zoneOfDays = ({ timezone }: Status): string => timezone ?? zone();
