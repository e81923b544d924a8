import { percentOf } from '../models/results.js';
import { fixedPoint } from './fixed-point.js';
import type { Format } from './sink.js';

/** A name as a cell. One that a spreadsheet would run as a formula gets a leading apostrophe. */
export function csvCell(name: string): string {
  const text = /^[=+\-@\t\r]/.test(name) ? `'${name}` : name;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function csv(): Format {
  // Houses and percents repeat in every batch, and spelling them anew would be most of the cost.
  const cells = new Map<string, string>();
  const percents: string[] = new Array(10_001);
  return {
    name: 'csv',
    header: 'window_start,window_end,model,house,plugs,outliers,percent,threshold\n',
    render(results): string {
      let text = '';
      for (const { start, end, model, threshold, houses } of results) {
        const before = `${start / 1000},${end / 1000},${model},`;
        const after = `,${fixedPoint(threshold, 4)}\n`;
        for (const row of houses) {
          if (!cells.has(row.house)) cells.set(row.house, csvCell(row.house));
          const percent = percentOf(row);
          if (percent !== undefined) percents[percent] ??= fixedPoint(percent, 2);
          const spelled = percent === undefined ? '' : percents[percent];
          text += `${before}${cells.get(row.house)},${row.plugs},${row.outliers},${spelled}${after}`;
        }
      }
      return text;
    },
  };
}
