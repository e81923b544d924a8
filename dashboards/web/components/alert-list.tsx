import type { JSX } from 'preact';
import type { Alert } from '../../../src/server/routes/alerts.js';
import { duration, moment } from '../format.js';
import { href, type Route } from '../route.js';

const KINDS = {
  high: 'Far above usual',
  long: 'On too long',
  frozen: 'Frozen',
  silent: 'Silent',
  stopped: 'Stopped',
  busy: 'Running far more',
  dropped: 'Dropped',
  rule: 'Rule',
};

export function AlertList({
  title,
  alerts,
  route,
}: {
  title: string;
  alerts: Alert[];
  route: Route;
}): JSX.Element | null {
  if (alerts.length === 0) return null;
  return (
    <section class="card">
      <h2>{title}</h2>
      <ul class="alerts">
        {alerts.map(({ id, kind, rule, house, household, plug, since, closed, message }) => (
          <li key={id}>
            <strong class={closed === null ? 'warn' : 'quiet'}>
              <bdi>{rule ?? KINDS[kind]}</bdi>
            </strong>
            <div>
              <a href={href({ ...route, view: 'houses', house: `${house}` })}>
                House <bdi>{house}</bdi>
              </a>
              , household <bdi>{household}</bdi>, plug <bdi>{plug}</bdi>
              <p>{message}</p>
            </div>
            <small>
              {closed === null ? `since ${moment(since)}` : `${duration(closed - since)}, until ${moment(closed)}`}
            </small>
          </li>
        ))}
      </ul>
    </section>
  );
}
