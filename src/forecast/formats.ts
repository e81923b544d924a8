import { formatDuration } from '../dstream/duration.js';
import { csvCell } from '../formats/csv-cell.js';
import { jsonName } from '../models/results.js';
import { printable } from '../readings/errors.js';
import { fixedPoint } from '../sinks/fixed-point.js';
import type { Format } from '../sinks/sink.js';
import { formatInstant } from '../sinks/table.js';
import { type Encoded, encode, TextBytes } from '../sinks/text-bytes.js';
import type { NameOrder } from './name-order.js';
import type { Round } from './round.js';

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

function lines(name: string, line: (row: ForecastRow) => string): () => Format<ForecastRow> {
  return () => ({ name, header: '', render: (rows) => rows.map((row) => `${line(row)}\n`).join('') });
}

function csv(): Format<ForecastRow> {
  // Spelling the names anew in each round would be most of the cost.
  const names = new WeakMap<ForecastRow['name'], Encoded>();
  const cellsOf = (name: ForecastRow['name']): Encoded => {
    let cells = names.get(name);
    if (cells) return cells;
    cells = encode(`${csvCell(name.house)},${csvCell(name.household ?? '')},${csvCell(name.plug ?? '')},`);
    if (name.plug !== undefined) names.set(name, cells);
    return cells;
  };
  const renderInto = (rows: readonly ForecastRow[], text: TextBytes): void => {
    let head: Encoded | undefined;
    for (let i = 0; i < rows.length; i++) {
      const { round, name, milliwatts } = rows[i];
      if (!head || round !== rows[i - 1].round) {
        head = encode(`${round.time / 1000},${round.start / 1000},${round.length / 1000},`);
      }
      text.addEncoded(head);
      text.addEncoded(cellsOf(name));
      const watts = Math.floor(milliwatts / 1000);
      text.addNumber(watts);
      text.addAscii('.');
      text.addDigits(milliwatts - 1000 * watts, 3);
      text.addAscii('\n');
    }
  };
  return {
    name: 'csv',
    header: 'time,slice_start,slice_seconds,house,household,plug,watts\n',
    renderInto,
    render(rows): string {
      const text = new TextBytes();
      renderInto(rows, text);
      return text.bytes.toString();
    },
  };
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
