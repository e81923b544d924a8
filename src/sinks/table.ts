import { type HouseResult, percentOf, type WindowResult } from '../models/results.js';
import { printable } from '../readings/errors.js';
import { fixedPoint } from './fixed-point.js';
import type { Format } from './sink.js';

export function formatInstant(time: number): string {
  return `${new Date(time)
    .toISOString()
    .replace('T', ' ')
    .replace(/(\.000)?Z$/, '')} UTC`;
}

/** For people: a heading for each model and window, then the houses in as many columns as fit. */
export function table(width: () => number, formatDuration: (milliseconds: number) => string): Format {
  const block = ({ start, end, model, threshold, houses }: WindowResult): string => {
    if (houses.length === 0) return '';
    const level = threshold === undefined ? 'no readings' : `plugs above ${fixedPoint(threshold, 4)} W`;
    return `${formatInstant(end)}  ${model} over ${formatDuration(end - start)}: ${level}\n${grid(houses, width())}\n`;
  };
  return { name: 'table', header: '', render: (results) => results.map(block).join('') };
}

function grid(houses: readonly HouseResult[], width: number): string {
  const labels = houses.map(({ house }) => (/^\d+$/.test(house) ? `house ${house}` : printable(house)));
  const counts = houses.map(({ plugs, outliers }) => `${outliers}/${plugs}`);
  const [labelWidth, countWidth] = [labels, counts].map((texts) =>
    texts.reduce((most, { length }) => Math.max(most, length), 0),
  );
  const cells = houses.map((house, i) => {
    const percent = house.plugs === 0 ? 'gone' : `${fixedPoint(percentOf(house), 2)}%`;
    return `  ${labels[i].padEnd(labelWidth)} ${percent.padStart(7)} ${counts[i].padStart(countWidth)}`;
  });
  const rows = Math.ceil(cells.length / Math.max(1, Math.floor((width + 2) / (cells[0].length + 2))));
  const lines = cells.slice(0, rows);
  for (let i = rows; i < cells.length; i++) lines[i % rows] += ` │${cells[i]}`;
  return `${lines.join('\n')}\n`;
}
