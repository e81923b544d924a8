import { formatDuration } from '../dstream/duration.js';
import { csvCell } from '../formats/csv-cell.js';
import { jsonName } from '../models/results.js';
import { printable } from '../readings/errors.js';
import { fixedPoint } from '../sinks/fixed-point.js';
import type { Format } from '../sinks/sink.js';
import { formatInstant } from '../sinks/table.js';
import { TextBytes } from '../sinks/text-bytes.js';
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

function lines(name: string, line: (row: ForecastRow) => string): () => Format<ForecastRow> {
  return () => ({ name, header: '', render: (rows) => rows.map((row) => `${line(row)}\n`).join('') });
}

/** A name's three cells, with the comma after them. */
interface Cells extends Readonly<ForecastRow['name']> {
  readonly text: string;
  readonly isAscii: boolean;
}

function cellsOf({ house, household, plug }: ForecastRow['name']): Cells {
  const text = `${csvCell(house)},${csvCell(household ?? '')},${csvCell(plug ?? '')},`;
  return { house, household, plug, text, isAscii: Buffer.byteLength(text) === text.length };
}

function csv(): Format<ForecastRow> {
  // By row. Most rounds have the names of the one before, and spelling them anew would be most of the cost.
  const cells: Cells[] = [];
  const renderInto = (rows: readonly ForecastRow[], text: TextBytes): void => {
    let head = '';
    for (let i = 0; i < rows.length; i++) {
      const { round, name, milliwatts } = rows[i];
      if (i === 0 || round !== rows[i - 1].round) {
        head = [round.time / 1000, round.start / 1000, round.length / 1000, ''].join();
      }
      if (i === cells.length || !isSameName(cells[i], name)) cells[i] = cellsOf(name);
      text.addAscii(head);
      if (cells[i].isAscii) text.addAscii(cells[i].text);
      else text.addText(cells[i].text);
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

const isSameName = (a: ForecastRow['name'], b: ForecastRow['name']): boolean =>
  a.plug === b.plug && a.household === b.household && a.house === b.house;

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
