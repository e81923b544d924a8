import { formatDuration } from '../dstream/duration.js';
import { DEFAULT_MAX_GAP_MS } from '../readings/holds.js';
import { normalName } from '../readings/plug-registry.js';
import { group } from '../settings/setting.js';
import { duration, list, oneOf, onOff, scalar } from '../settings/value-types.js';
import { TABLES } from './tables.js';

function parseTime(text: string): number | undefined {
  if (/^\d{9,11}(\.\d+)?$/.test(text)) return Math.round(Number(text) * 1000);
  const [, day, clock = '00:00', zone = 'Z'] =
    /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:\d\d)?)?$/.exec(text) ?? [];
  const time = Date.parse(`${day}T${clock}${zone}`);
  // Date.parse takes 30 February for a day in March.
  return day && !Number.isNaN(time) && new Date(day).toISOString().startsWith(day) ? time : undefined;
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
    from: { type: time, help: 'from this time on: ISO 8601, in UTC unless it names an offset, or Unix seconds' },
    to: { type: time, help: 'before this time' },
  }),
  ...group('Questions', 'history.md', {
    stats: {
      type: onOff,
      default: false,
      help: 'count, min, max, mean, median, standard deviation and kWh of each plug',
    },
    resample: { type: duration, help: "each plug's mean load in each step" },
    wide: { type: onOff, default: false, help: 'with --resample, a column for each plug' },
    above: { type: watts, help: 'the intervals in which a load was above this' },
    below: { type: watts, help: 'the intervals in which a load was below this' },
    for: { type: duration, help: 'only intervals at least this long' },
    maxGap: {
      type: duration,
      defaultText: formatDuration(DEFAULT_MAX_GAP_MS),
      help: 'how long a load holds after its reading; the default leaves held loads as the job held them',
    },
  }),
};
