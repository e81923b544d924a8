import { type Line, parseDebsLine } from '../debs-line.js';
import type { Dialect } from './dialect.js';

export function lineReader(_dialect: Dialect): (line: string) => Line {
  return parseDebsLine;
}
