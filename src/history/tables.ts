export const TABLES = ['readings', 'results', 'alerts', 'holds'] as const;
export type Table = (typeof TABLES)[number];

/** A time is in Unix milliseconds. */
export type Cell = string | number | null;
export type ColumnType = 'time' | 'text' | 'count' | 'number';
export type Columns = Readonly<Record<string, ColumnType>>;

export const NAME_COLUMNS = ['house', 'household', 'plug'] as const;
export const PLUG_COLUMNS: Columns = { house: 'text', household: 'text', plug: 'text' };

/** The first column of each table is the time by which it is partitioned and sorted. */
export const COLUMNS: Record<Table, Columns> = {
  readings: { time: 'time', ...PLUG_COLUMNS, watts: 'number' },
  results: {
    window_end: 'time',
    window_start: 'time',
    model: 'text',
    house: 'text',
    plugs: 'count',
    outliers: 'count',
    percent: 'number',
    threshold: 'number',
  },
  alerts: {
    time: 'time',
    ...PLUG_COLUMNS,
    id: 'text',
    state: 'text',
    since: 'time',
    kind: 'text',
    rule: 'text',
    message: 'text',
  },
  holds: { start: 'time', ...PLUG_COLUMNS, end: 'time', watts: 'number', step: 'number' },
};

/** So many of a table's first columns tell one row from another. */
export const IDENTITY_COLUMNS: Record<Table, number> = { readings: 5, results: 4, alerts: 6, holds: 6 };
