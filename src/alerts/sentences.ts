import { NO_DEVICES } from '../readings/devices.js';
import { printable } from '../readings/errors.js';
import type { PlugName } from '../readings/plug-registry.js';
import { readableName } from '../readings/readable-name.js';
import type { AlertEvent, AlertKind } from './alert.js';
import { formatSpan } from './detect/events.js';

const LONGEST_NAME = 80;
const MOST_NAMED = 12;
const MOST_LISTED = 5;
const RECENT_MS = 15 * 60_000;
const TWO_DAYS_MS = 48 * 3_600_000;

const HEADLINES: Readonly<Record<Exclude<AlertKind, 'rule'>, string>> = {
  high: 'draws far more than usual',
  long: 'has been on for too long',
  frozen: 'seems frozen',
  silent: 'has gone silent',
  stopped: 'seems to have stopped',
  busy: 'runs far more than usual',
  dropped: 'has dropped to nothing',
};

/** One event, or those of one outage. */
export type Notification = readonly AlertEvent[];

/** What a person reads. The text makes sense without the title. */
export interface Wording {
  readonly title: string;
  readonly text: string;
  /** Whether it only says that something is over. */
  readonly isQuiet: boolean;
}

function short(name: string): string {
  const letters = [...printable(name)];
  return letters.length > LONGEST_NAME ? `${letters.slice(0, LONGEST_NAME).join('')}…` : letters.join('');
}

const place = (kind: string, name: string): string => (/^\d+$/.test(name) ? `${kind} ${name}` : short(name));

export const houseLabel = (house: string): string => place('house', house);

function label(plug: string, places: readonly (string | false)[]): string {
  const where = places.filter(Boolean).join(', ');
  return short(readableName(plug)) + (where && ` (${where})`);
}

const householdOf = ({ household }: PlugName): string | false =>
  household !== NO_DEVICES.defaultHousehold && place('household', household);

/** With its house and household, unless those are the defaults of a single home. */
export const plugLabel = (name: PlugName): string =>
  label(name.plug, [name.house !== NO_DEVICES.defaultHouse && houseLabel(name.house), householdOf(name)]);

export function sentenceOf(event: AlertEvent): string {
  const [name, message] = [plugLabel(event), printable(event.message)];
  const rule = event.rule === undefined ? undefined : short(event.rule);
  if (event.state === 'closed') return `The alert ${rule ? `"${rule}" ` : ''}for ${name} is over: ${message}.`;
  return event.kind === 'rule' ? `${name}, ${rule}: ${message}.` : `${name} ${HEADLINES[event.kind]}: ${message}.`;
}

function namesOf(events: Notification, isOneHouse: boolean): string {
  const nameOf = (event: AlertEvent): string =>
    isOneHouse ? label(event.plug, [householdOf(event)]) : plugLabel(event);
  const names = events.slice(0, MOST_NAMED).map(nameOf);
  if (events.length > MOST_NAMED) names.push(`${events.length - MOST_NAMED} more`);
  return names.length === 1 ? names[0] : `${names.slice(0, -1).join(', ')} and ${names.at(-1)}`;
}

/** A notification that comes late must not read as news. */
function age(time: number, now: number): string {
  if (now - time < RECENT_MS) return '';
  const day = new Date(time).toISOString().slice(0, 10);
  return ` That was ${now - time < TWO_DAYS_MS ? `${formatSpan(now - time)} ago` : `on ${day}`}.`;
}

function wordingOfOne(notification: Notification, now: number): Wording {
  const [{ state, house, time }] = notification;
  const events = notification.filter((event) => event.state === state);
  const isQuiet = state === 'closed';
  const late = age(events.at(-1)?.time ?? time, now);
  if (events.length === 1) return { title: plugLabel(events[0]), text: sentenceOf(events[0]) + late, isQuiet };
  const isOneHouse = events.every((event) => event.house === house);
  const where = !isOneHouse ? '' : house === NO_DEVICES.defaultHouse ? ' at home' : ` in ${houseLabel(house)}`;
  const since = events.reduce((first, event) => Math.min(first, event.since), Infinity);
  const [plugs, span, names] = [`${events.length} plugs`, formatSpan(time - since), namesOf(events, isOneHouse)];
  const text = isQuiet
    ? `The outage${where} is over after ${span}, for ${plugs}: ${names}.`
    : `${plugs}${where} fell silent together, with no reading for ${span}: ${names}.`;
  return { title: `Outage${where}`, text: text + late, isQuiet };
}

/** Several make a summary, which lists the latest news. */
export function wordingOf(notifications: readonly Notification[], now: number): Wording {
  if (notifications.length === 1) return wordingOfOne(notifications[0], now);
  const news = notifications.filter(([{ state }]) => state === 'opened');
  const listed = (news.length > 0 ? news : notifications).slice(-MOST_LISTED).reverse();
  const counts = `${news.length} opened and ${notifications.length - news.length} closed`;
  const lines = listed.map((notification) => wordingOfOne(notification, now).text);
  return {
    title: 'More alerts',
    text: [`Too many alerts to send one by one: ${counts}. The latest:`, ...lines].join('\n'),
    isQuiet: news.length === 0,
  };
}
