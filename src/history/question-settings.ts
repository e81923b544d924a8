import { formatDuration } from '../dstream/duration.js';
import { ENERGY_SETTINGS } from '../energy/settings.js';
import { FORMAT_SETTINGS } from '../formats/settings.js';
import { DEFAULT_MAX_GAP_MS } from '../readings/holds.js';
import { normalName } from '../readings/plug-registry.js';
import { group } from '../settings/setting.js';
import { duration, list, oneOf, onOff, scalar } from '../settings/value-types.js';
import { TABLES } from './tables.js';

/** In milliseconds. One that `isLocal` has named no offset, and counts as if its zone were UTC. */
export interface GivenTime {
  readonly time: number;
  readonly isLocal: boolean;
}

function parseTime(text: string): GivenTime | undefined {
  if (/^\d{9,11}(\.\d+)?$/.test(text)) return { time: Math.round(Number(text) * 1000), isLocal: false };
  const [, day, clock = '00:00', zone] =
    /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:\d\d)?)?$/.exec(text) ?? [];
  const time = Date.parse(`${day}T${clock}${zone ?? 'Z'}`);
  // Date.parse takes 30 February for a day in March.
  const isReal = day && !Number.isNaN(time) && new Date(day).toISOString().startsWith(day);
  return isReal ? { time, isLocal: zone === undefined } : undefined;
}

const time = scalar('time', 'a time, such as 2013-09-01, 2013-09-01T08:00+02:00 or 1377986400', parseTime);
const names = list('names', scalar('name', 'a name', normalName));
const watts = scalar('watts', 'a number of watts', (text) => (/^-?\d+(\.\d+)?$/.test(text) ? Number(text) : undefined));

export const QUESTION_SETTINGS = {
  ...group('Which rows', 'history.md', {
    table: { type: oneOf('name', TABLES), default: 'readings', help: `the table to list: ${TABLES.join(', ')}` },
    house: { type: names, help: 'only these houses; a comma list' },
    household: { type: names, help: 'only these households' },
    plug: { type: names, help: 'only these plugs' },
    from: { type: time, help: 'from this time on: ISO 8601, in --timezone unless it names an offset, or Unix seconds' },
    to: { type: time, help: 'before this time' },
  }),
  ...group('Questions', 'history.md', {
    stats: {
      type: onOff,
      default: false,
      help: 'count, min, max, mean, median, standard deviation and kWh of each plug',
    },
    energy: { type: oneOf('period', ['day', 'month']), help: "day or month: each plug's kWh and cost in each" },
    resample: { type: duration, help: "each plug's mean load in each step" },
    wide: { type: onOff, default: false, help: 'with --resample, a column for each plug' },
    above: { type: watts, help: 'the intervals in which a load was above this' },
    below: { type: watts, help: 'the intervals in which a load was below this' },
    for: { type: duration, help: 'only intervals at least this long' },
    maxGap: {
      // A type of its own, so that a job's max_gap in the config file does not cut short what that job has held.
      type: { ...duration },
      defaultText: formatDuration(DEFAULT_MAX_GAP_MS),
      help: 'how long a load holds after its reading; the default leaves held loads as the job held them',
    },
  }),
  ...group('Energy', 'energy.md', {
    timezone: {
      type: FORMAT_SETTINGS.timezone.type,
      defaultText: 'UTC',
      help: "of days, of the tariff's periods, and of --from and --to, such as Europe/Berlin or +02:00",
    },
    ...ENERGY_SETTINGS,
  }),
};
