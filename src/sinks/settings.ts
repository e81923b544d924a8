import { group } from '../settings/setting.js';
import { list, oneOf, path } from '../settings/value-types.js';

export const REPORTS = ['outliers', 'alerts', 'forecast'] as const;
export type Report = (typeof REPORTS)[number];

export const OUTPUT_SETTINGS = group('Results', 'results.md', {
  report: {
    type: list('names', oneOf('name', REPORTS)),
    default: 'outliers',
    help: `a comma list of ${REPORTS.join(', ')}; the first goes to stdout or --out`,
  },
  format: {
    type: oneOf('format', ['csv', 'ndjson', 'table']),
    defaultText: 'table on a terminal, else csv',
    help: 'csv, ndjson or table',
  },
  out: {
    type: path('file'),
    defaultText: 'stdout',
    help: 'write to a file, to kafka://HOST:PORT/TOPIC, or to - for stdout',
  },
  outliersOut: { type: path('file'), help: 'a file for the outliers report, if it is not the first' },
  alertsOut: { type: path('file'), help: 'a file for the alerts report, if it is not the first' },
  forecastOut: { type: path('file'), help: 'a file for the forecast report, if it is not the first' },
  emit: { type: oneOf('rows', ['all', 'changes']), default: 'all', help: 'all outlier rows, or only changes' },
});
