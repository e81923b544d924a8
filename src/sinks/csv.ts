import { csvCell } from '../formats/csv-cell.js';
import { type HouseResult, percentOf, type WindowResult } from '../models/results.js';
import { fixedPoint } from './fixed-point.js';
import type { Format } from './sink.js';
import { type Encoded, encode, TextBytes } from './text-bytes.js';

/** A house's four cells. */
interface Cells extends Encoded {
  readonly row: HouseResult;
}

export function csv(): Format {
  // By series. Most rows repeat those of the batch before, and spelling them anew would be most of the cost.
  const earlier: Cells[][] = [];
  const renderInto = (results: readonly WindowResult[], text: TextBytes): void => {
    for (let series = 0; series < results.length; series++) {
      earlier[series] ??= [];
      if (results[series].houses.length > 0) addRows(text, results[series], earlier[series]);
    }
  };
  const own = new TextBytes();
  return {
    name: 'csv',
    header: 'window_start,window_end,model,house,plugs,outliers,percent,threshold\n',
    renderInto,
    render(results): string {
      own.length = 0;
      renderInto(results, own);
      return own.bytes.toString();
    },
  };
}

/** What stands between one house's cells and the next one's is the same throughout, so it is spelled once. */
function addRows(text: TextBytes, result: WindowResult, cells: Cells[]): void {
  const { houses } = result;
  addHead(text, result);
  let between = 0;
  let length = 0;
  for (let i = 0; i < houses.length; i++) {
    if (i === cells.length || !isSame(houses[i], cells[i].row)) cells[i] = cellsOf(houses[i]);
    if (i > 1) repeat(text, between, length);
    else if (i === 1) {
      between = text.length;
      addTail(text, result);
      addHead(text, result);
      length = text.length - between;
    }
    text.addEncoded(cells[i]);
  }
  addTail(text, result);
}

function addHead(text: TextBytes, { start, end, model }: WindowResult): void {
  text.addNumber(start / 1000);
  text.addAscii(',');
  text.addNumber(end / 1000);
  text.addAscii(',');
  text.addAscii(model);
  text.addAscii(',');
}

function addTail(text: TextBytes, { threshold }: WindowResult): void {
  text.addAscii(',');
  if (threshold !== undefined) {
    const watts = Math.floor(threshold / 10_000);
    text.addNumber(watts);
    text.addAscii('.');
    text.addDigits(threshold - 10_000 * watts, 4);
  }
  text.addAscii('\n');
}

/** Adds earlier bytes again, four at a time. What that copies beyond them is written over by the next piece. */
function repeat(text: TextBytes, from: number, length: number): void {
  const view = text.reserve(length + 4);
  const at = text.length;
  for (let i = 0; i < length; i += 4) view.setInt32(at + i, view.getInt32(from + i, true), true);
  text.length = at + length;
}

function isSame(row: HouseResult, other: HouseResult): boolean {
  return row === other || (row.house === other.house && row.plugs === other.plugs && row.outliers === other.outliers);
}

function cellsOf(row: HouseResult): Cells {
  const { length, words } = encode(
    `${csvCell(row.house)},${row.plugs},${row.outliers},${fixedPoint(percentOf(row), 2)}`,
  );
  return { row, length, words };
}
