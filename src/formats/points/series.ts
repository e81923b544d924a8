import { quoted } from '../../readings/errors.js';
import type { ColumnFlags, Role } from '../dialect.js';
import { isNotDrawn, listed, measureOf } from '../entities.js';
import { kindOfHeading } from '../heading-kind.js';
import { keyOf, roleOf } from '../headings.js';
import { isOtherUnit, unitNamed } from '../numbers.js';

/** A row of InfluxDB's data model, which Telegraf shares. */
export interface Point {
  readonly measurement: string;
  readonly tags: ReadonlyMap<string, string>;
  readonly fields: ReadonlyMap<string, string>;
  readonly time: string | undefined;
  /** Of the table that it is from, so that a flag can give a column's number. */
  readonly headings?: readonly string[];
}

/** How the points with one measurement, set of tags and set of fields are read. Text is the cause why they can't be. */
export type Series =
  | {
      readonly loads: readonly { readonly field: string; readonly device: string; readonly channel?: string }[];
      readonly household?: string;
      readonly house?: string;
      /** As a tag or the measurement spells it. */
      readonly unit?: string;
      /** The tags that are not read. */
      readonly unread: ReadonlyMap<string, string>;
      /** Notices that name the fields and tags which are not read. */
      readonly leftOut: readonly string[];
    }
  | string;

/** Measurements that are named after Telegraf's input or a kind of device, and so name no plug. */
const GENERIC = /^(|mqtt(consumer)?|http(listenerv2)?|exec|file|(smart)?plugs?|sensors?|tasmota|shelly|state)$/;
/** Of the machine that Telegraf runs on. */
const LOAD_AVERAGE = /^load(1|5|15)$/;
/** Fields that hold whatever their measurement says. The last two come from Prometheus. */
const VALUE = /^(value|mean|last|meanvalue|gauge|untyped)$/;
const CHANNEL = /^(channel|relay|phase|port|switch)(id)?$/;

export function describeSeries(point: Point, flags: ColumnFlags): Series {
  const { measurement, tags } = point;
  const unread = new Set(tags.keys());
  const take = (tag: string | undefined): string | undefined =>
    tag !== undefined && unread.delete(tag) ? tags.get(tag) : undefined;
  const headed = (role: Role): string[] => [...unread].filter((tag) => roleOf(tag) === role);

  const given: Partial<Record<Role, string>> = {};
  for (const role of ['plug', 'household', 'house'] as const) {
    const flag = flags[`${role}Column`];
    if (flag === undefined) continue;
    const name = nameIn(point, flag);
    const own = { name: measurement, _measurement: measurement, _field: [...point.fields.keys()][0] };
    given[role] =
      take([...unread].find((tag) => keyOf(tag) === keyOf(name))) ??
      point.fields.get(name) ??
      new Map(Object.entries(own)).get(name);
  }
  const house = given.house ?? take(headed('house')[0]);
  const household = given.household ?? take(headed('household')[0]);
  // A tag such as `sensor=ENERGY` says what is measured, and not where.
  const plugs = headed('plug').filter((tag) => !/^(energy|power)$/.test(keyOf(tags.get(tag) ?? '')));
  const likeliest = [/^plug(id)?$/, /^entityid$/].flatMap((key) => plugs.filter((tag) => key.test(keyOf(tag))));
  const named = given.plug ?? take([...likeliest, ...plugs][0]);
  const isInUnit = unitNamed(measurement) !== undefined || isOtherUnit(measurement);
  const unit = take(headed('unit')[0]) ?? (isInUnit ? measurement : undefined);
  const port = named === undefined ? undefined : take([...unread].find((tag) => CHANNEL.test(keyOf(tag))));

  // With no tag for the plug, all that tells series apart does. `host` is mostly the machine that Telegraf runs on.
  const isGeneric =
    isInUnit ||
    GENERIC.test(keyOf(measurement)) ||
    kindOfHeading(measurement) === 'load' ||
    keyOf(measurement) === 'energy';
  const others =
    named === undefined
      ? [...unread]
          .filter((tag) => tag !== 'host')
          .sort()
          .map(take)
      : [];
  const owner = named ?? [...(isGeneric ? [] : [measurement]), ...others].join('/');

  const fields = loadFields(point, flags, unit, owner);
  const missing = (['plug', 'household', 'house'] as const).find(
    (role) => flags[`${role}Column`] && given[role] === undefined,
  );
  if (missing && fields.length > 0) {
    return `it has no tag ${quoted(flags[`${missing}Column`] ?? '')}; give --${missing}-column one of ${listed([...tags.keys()])}`;
  }
  const unnamed =
    fields.some((field) => kindOfHeading(field) === 'load') && owner === ''
      ? (take('host') ?? (measurement || 'plug'))
      : '';
  const isSingledOut = flags.loadColumn !== undefined && !`${flags.loadColumn}`.includes(',');
  const loads = fields.map((field) => {
    const isBare = kindOfHeading(field) === 'load';
    if (owner === '') return { field, device: isBare ? unnamed : field };
    const isWhole = isBare || VALUE.test(keyOf(field)) || field === owner || isSingledOut;
    return { field, device: owner, channel: [port, isWhole ? '' : field].filter(Boolean).join('/') || undefined };
  });
  const rest = [...point.fields.keys()].filter((field) => !fields.includes(field));
  const leftOut = [
    rest.length > 0 &&
      `fields of the measurement ${quoted(measurement)} left out as no plug's power: ${listed(rest, Infinity)}; --load-column chooses the loads`,
    loads.length > 0 &&
      unread.size > 0 &&
      `tags left out: ${listed([...unread], Infinity)}; --plug-column names the plug's`,
  ].flatMap((notice) => notice || []);
  return { loads, household, house, unit, leftOut, unread: new Map([...tags].filter(([tag]) => unread.has(tag))) };
}

/** The tag or field that a flag means. */
function nameIn({ headings }: Point, flag: string): string {
  return headings?.[Number(flag) - 1] ?? flag.replace(/^(tags|fields)\./, '');
}

function loadFields(point: Point, { loadColumn = [] }: ColumnFlags, unit: string | undefined, owner: string): string[] {
  const fields = [...point.fields.keys()];
  const given = typeof loadColumn === 'string' ? [loadColumn, ...loadColumn.split(',')] : loadColumn;
  const chosen = given.map((flag) => nameIn(point, flag.trim())).filter((name) => name !== '_value');
  if (chosen.length > 0) return fields.filter((field) => chosen.some((name) => keyOf(name) === keyOf(field)));
  if (unit && !unitNamed(unit)) return [];
  const isOfKind = (...kinds: string[]): string[] => fields.filter((field) => kinds.includes(kindOfHeading(field)));
  const powers = isOfKind('load', 'power').filter(
    (field) => measureOf(field) === 'power' && !LOAD_AVERAGE.test(field) && !isNotDrawn(field),
  );
  if (powers.length > 0) return powers;
  // Home Assistant stores a state as `value`, under its unit, and the entity's attributes as further fields.
  const isEntity = point.tags.has('entity_id') && point.tags.has('domain');
  const measure = unit ? 'power' : (measureOf(point.measurement) ?? measureOf(owner));
  const values = fields.filter((field) => VALUE.test(keyOf(field)));
  if (values.length > 0 || isEntity) return measure === 'power' || (!measure && !isEntity) ? values.slice(0, 1) : [];
  return unit || point.measurement === '' || kindOfHeading(point.measurement) === 'load' ? isOfKind('name') : [];
}
