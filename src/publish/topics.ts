import { createHash } from 'node:crypto';
import { formatDuration } from '../dstream/duration.js';
import type { Series } from '../models/results.js';
import type { PlugName } from '../readings/plug-registry.js';

const LONGEST_SLUG = 40;

/** Only what a topic's level and Home Assistant's ids may hold. The hash keeps apart names that then look alike. */
function idOf(name: string, identity: unknown = name): string {
  const slug = (
    name
      .normalize('NFKD')
      .replace(/\p{M}/gu, '')
      .toLowerCase()
      .match(/[a-z\d]+/g) ?? []
  ).join('_');
  const hash = createHash('sha256').update(JSON.stringify(identity)).digest('hex').slice(0, 10);
  return slug ? `${slug.slice(0, LONGEST_SLUG)}-${hash}` : hash;
}

/** The same, but a plain name stands for itself. It has no hyphen, so it is no other name's id. */
export const levelOf = (name: string): string => (/^[a-z\d_]{1,40}$/.test(name) ? name : idOf(name));

/** By what its source calls it, so that it stays when the config file gives the plug another name or house. */
export function plugIdOf({ house, household, plug, origin }: PlugName): string {
  if (!origin) return idOf(plug, [house, household, plug]);
  const { device, channel, hasOwnHouse, hasOwnHousehold } = origin;
  const name = channel ? `${device}/${channel}` : device;
  return idOf(name, [hasOwnHouse ? house : null, hasOwnHousehold ? household : null, name]);
}

export const seriesLevels = ({ model, window }: Series): string[] => [levelOf(model), levelOf(formatDuration(window))];

/** The topics under a prefix. */
export class Topics {
  readonly prefix: string;
  readonly status: string;
  readonly alerts: string;
  /** Those that match every retained topic of plugs and results. */
  readonly filters: readonly string[];

  constructor(prefix: string) {
    this.prefix = prefix;
    this.status = `${prefix}/status`;
    this.alerts = `${prefix}/alerts`;
    this.filters = [`${prefix}/plugs/+`, `${prefix}/results/+/+/+`];
  }

  plug(id: string): string {
    return `${this.prefix}/plugs/${id}`;
  }

  result(series: Series, house: string): string {
    return [this.prefix, 'results', ...seriesLevels(series), levelOf(house)].join('/');
  }
}
