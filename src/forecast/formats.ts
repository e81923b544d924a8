import { formatDuration } from '../dstream/duration.js';
import { csvCell } from '../formats/csv-cell.js';
import { jsonName } from '../models/results.js';
import { printable } from '../readings/errors.js';
import { fixedPoint } from '../sinks/fixed-point.js';
import type { Format } from '../sinks/sink.js';
import { formatInstant } from '../sinks/table.js';
import type { Round } from './forecaster.js';
import type { NameOrder } from './name-order.js';

export interface ForecastRow {
  readonly round: Round;
  /** A house has no household or plug. */
  readonly name: { readonly house: string; readonly household?: string; readonly plug?: string };
  readonly milliwatts: number;
}

/** Each house, and after it its plugs. */
export function forecastRows(round: Round, order: NameOrder): ForecastRow[] {
  const { plugs, houseOf } = order.registry;
  const rows: ForecastRow[] = [];
  for (const plug of order.plugs) {
    const milliwatts = round.forecast.plugs[plug];
    if (!(milliwatts >= 0)) continue;
    const { house } = plugs[plug];
    if (rows.at(-1)?.name.house !== house) {
      rows.push({ round, name: { house }, milliwatts: round.forecast.houses[houseOf[plug]] });
    }
    rows.push({ round, name: plugs[plug], milliwatts });
  }
  return rows;
}

/** A forecast as JSON has it. Times are Unix seconds. */
export interface ForecastJson {
  readonly time: number;
  readonly slice_start: number;
  readonly slice_seconds: number;
  readonly house: number | string;
  /** Null, like `plug`, in a house's row. */
  readonly household: number | string | null;
  readonly plug: number | string | null;
  readonly watts: number;
}

export function forecastJson({ round, name: { house, household, plug }, milliwatts }: ForecastRow): ForecastJson {
  return {
    time: round.time / 1000,
    slice_start: round.start / 1000,
    slice_seconds: round.length / 1000,
    house: jsonName(house),
    household: household === undefined ? null : jsonName(household),
    plug: plug === undefined ? null : jsonName(plug),
    watts: milliwatts / 1000,
  };
}

function lines(name: string, header: string, line: (row: ForecastRow) => string): () => Format<ForecastRow> {
  return () => ({ name, header, render: (rows) => rows.map((row) => `${line(row)}\n`).join('') });
}

export const FORECAST_FORMATS = {
  csv: lines(
    'csv',
    'time,slice_start,slice_seconds,house,household,plug,watts\n',
    ({ round, name: { house, household = '', plug = '' }, milliwatts }) =>
      `${round.time / 1000},${round.start / 1000},${round.length / 1000},` +
      `${csvCell(house)},${csvCell(household)},${csvCell(plug)},${fixedPoint(milliwatts, 3)}`,
  ),
  ndjson: lines('ndjson', '', (row) => JSON.stringify(forecastJson(row))),
  table: lines('table', '', ({ round, name: { house, household, plug }, milliwatts }) => {
    const load = `${fixedPoint(milliwatts, 3).padStart(12)} W`;
    if (plug !== undefined) return printable(`${load}    ${household} / ${plug}`);
    const slice = `${formatDuration(round.length)} from ${formatInstant(round.start)}`;
    return printable(`${load}  house ${house}, for ${slice}, as of ${formatInstant(round.time)}`);
  }),
};
