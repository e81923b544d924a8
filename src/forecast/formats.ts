import { formatDuration } from '../dstream/duration.js';
import { jsonName } from '../models/results.js';
import { printable } from '../readings/errors.js';
import { fixedPoint } from '../sinks/fixed-point.js';
import type { Format } from '../sinks/sink.js';
import { formatInstant } from '../sinks/table.js';
import { csv } from './csv.js';
import type { NamedRound, Round } from './round.js';

export interface ForecastRow {
  readonly round: Round;
  /** A house has no household or plug. */
  readonly name: { readonly house: string; readonly household?: string; readonly plug?: string };
  readonly milliwatts: number;
}

/** Each house, and after it its plugs. */
export function forecastRows({ round, order }: NamedRound): ForecastRow[] {
  const { plugs, houseOf } = order.registry;
  const rows: ForecastRow[] = [];
  let latestHouse = -1;
  for (const plug of order.plugs) {
    const milliwatts = round.forecast.plugs[plug];
    if (!(milliwatts >= 0)) continue;
    if (houseOf[plug] !== latestHouse) {
      latestHouse = houseOf[plug];
      rows.push({ round, name: { house: plugs[plug].house }, milliwatts: round.forecast.houses[latestHouse] });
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

function lines(name: string, line: (row: ForecastRow) => string): () => Format<NamedRound> {
  const linesOf = (named: NamedRound): string[] => forecastRows(named).map((row) => `${line(row)}\n`);
  return () => ({ name, header: '', render: (rounds) => rounds.flatMap(linesOf).join('') });
}

export const FORECAST_FORMATS = {
  csv,
  ndjson: lines('ndjson', (row) => JSON.stringify(forecastJson(row))),
  table: lines('table', ({ round, name: { house, household, plug }, milliwatts }) => {
    const load = `${fixedPoint(milliwatts, 3).padStart(12)} W`;
    if (plug !== undefined) return printable(`${load}    ${household} / ${plug}`);
    const slice = `${formatDuration(round.length)} from ${formatInstant(round.start)}`;
    return printable(`${load}  house ${house}, for ${slice}, as of ${formatInstant(round.time)}`);
  }),
};
