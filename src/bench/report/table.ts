import { printable } from '../../readings/errors.js';
import type { Report } from '../bench.js';
import { COLUMNS, conditionsOf, type Section, sectionsOf } from './wording.js';

export function asTable(report: Report): string {
  const conditions = conditionsOf(report).map(([label, text]) => `${label.padEnd(11)}${printable(text)}`);
  return `${[conditions.join('\n'), ...sectionsOf(report).map(block)].join('\n\n')}\n`;
}

function block({ title, settings, advice, reason }: Section): string {
  const columns = COLUMNS.map(({ heading, unit = '', isText, cell }) => {
    const cells = [heading, unit, ...settings.map(cell)];
    const width = Math.max(...cells.map(({ length }) => length));
    return cells.map((text) => (isText ? text.padEnd(width) : text.padStart(width)));
  });
  const marks = [' ', ' ', ...settings.map((one) => (one.recommended ? '*' : ' '))];
  const lines = marks.map((mark, row) => `${mark} ${columns.map((cells) => cells[row]).join('  ')}`.trimEnd());
  return [title, ...lines, '', advice, ...(reason ? [reason] : [])].join('\n');
}
