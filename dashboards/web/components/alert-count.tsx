import type { JSX } from 'preact';
import { openCount, useOpenAlerts } from '../alerts.js';
import { count } from '../format.js';

/** On the tab of the alerts, while any are open. */
export function AlertCount(): JSX.Element | null {
  const { data } = useOpenAlerts({});
  if (!data?.open_count) return null;
  return (
    <small class="badge alarm" aria-hidden="true">
      {count(openCount(data))}
    </small>
  );
}
