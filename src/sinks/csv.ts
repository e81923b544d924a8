import { csvCell } from '../formats/csv-cell.js';
import { type HouseResult, percentOf } from '../models/results.js';
import { fixedPoint } from './fixed-point.js';
import type { Format } from './sink.js';

export function csv(): Format {
  // Most rows repeat those of the batch before, and spelling them anew would be most of the cost.
  const earlier: { houses: readonly HouseResult[]; cells: readonly string[] }[] = [];
  return {
    name: 'csv',
    header: 'window_start,window_end,model,house,plugs,outliers,percent,threshold\n',
    render(results): string {
      let text = '';
      for (const [series, { start, end, model, threshold, houses }] of results.entries()) {
        if (houses.length === 0) continue;
        const last = earlier[series] ?? { houses: [], cells: [] };
        const cells = houses.map((row, i) => (isSame(row, last.houses[i]) ? last.cells[i] : cellsOf(row)));
        earlier[series] = { houses, cells };
        const before = `${start / 1000},${end / 1000},${model},`;
        const after = `,${fixedPoint(threshold, 4)}\n`;
        text += before + cells.join(after + before) + after;
      }
      return text;
    },
  };
}

function isSame(row: HouseResult, other: HouseResult | undefined): boolean {
  return row.house === other?.house && row.plugs === other.plugs && row.outliers === other.outliers;
}

function cellsOf(row: HouseResult): string {
  return [csvCell(row.house), row.plugs, row.outliers, fixedPoint(percentOf(row), 2)].join();
}
