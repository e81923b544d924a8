import { inspect } from 'node:util';
import type { Partitioned } from './partitions.js';
import { take } from './take.js';

const RULE = '-'.repeat(43);

/** Shows the start of a batch, laid out as Spark does. */
export function print(batch: Partitioned<unknown>, time: number, count: number): void {
  const first = take(batch, count + 1);
  const lines = first.slice(0, count).map(show);
  if (first.length > count) lines.push('...');
  console.log([RULE, `Time: ${time} ms`, RULE].concat(lines, '').join('\n'));
}

/** Control characters are spelled out, so that a record can't steer the terminal. */
function show(element: unknown): string {
  const text =
    typeof element === 'string' ? element : inspect(element, { depth: 6, breakLength: Infinity, compact: true });
  return text.replace(/(?!\t)\p{Cc}/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`);
}
