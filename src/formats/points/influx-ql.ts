// The CSV of InfluxQL: a series' measurement, its tags as `a=1,b=2`, the time, and a column for each field.
import { roleOf } from '../headings.js';
import { isNumeric, isUnavailable } from '../numbers.js';
import type { Point } from './series.js';

const OWN = ['name', 'tags', 'time'];

const ownColumns = (headings: readonly string[]): number[] =>
  OWN.map((own) => headings.findIndex((heading) => heading.toLowerCase() === own));

export const isInfluxQl = (headings: readonly string[]): boolean => !ownColumns(headings).includes(-1);

/** Whether a column with no stated type is a field, and not a tag. */
export const holdsField = (heading: string, cell: string): boolean =>
  (roleOf(heading) ?? 'load') === 'load' && (isNumeric(cell) || isUnavailable(cell));

export function influxQlPoint(headings: readonly string[], cells: readonly string[]): Point {
  const own = ownColumns(headings);
  const [measurement, tagList, time] = own.map((at) => cells[at]);
  const [tags, fields] = [new Map<string, string>(), new Map<string, string>()];
  for (const pair of tagList.split(/(?<!\\),/)) {
    const [, tag, value] = /^(.+?)(?<!\\)=(.+)$/.exec(pair) ?? [];
    if (tag) tags.set(tag, value.replace(/\\([ ,=])/g, '$1'));
  }
  for (const [at, heading] of headings.entries()) {
    if (!own.includes(at) && cells[at] !== '') (holdsField(heading, cells[at]) ? fields : tags).set(heading, cells[at]);
  }
  return { measurement, tags, fields, time, headings };
}
