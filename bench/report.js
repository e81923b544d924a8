import { arch, availableParallelism, cpus, totalmem, type } from 'node:os';

export const megabytes = (bytes) => bytes / 1e6;
export const verdict = (met) => (met ? 'met' : 'MISSED');

export function describeMachine() {
  const hardware = `${cpus()[0]?.model ?? 'unknown CPU'}, ${availableParallelism()} cores`;
  return `Machine: ${hardware}, ${(totalmem() / 1e9).toFixed(0)} GB, ${type()} ${arch()}, Node ${process.version}`;
}

export const sizeOf = ({ rows, bytes }) => `${rows.toLocaleString('en-US')} rows, ${megabytes(bytes).toFixed(0)} MB`;

/** The time of a contender that `measureInTurns` has timed. */
export function secondsOf({ seconds, fastest, slowest }) {
  const digits = seconds < 0.5 ? 3 : 2;
  const range = fastest === slowest ? 'one run' : `${fastest.toFixed(digits)} to ${slowest.toFixed(digits)}`;
  return `${seconds.toFixed(digits)} s (${range})`;
}

export const timeOf = (timed) => `${secondsOf(timed)}, ${megabytes(timed.peakBytes).toFixed(0)} MB`;

// The last three cells of a row: ratio, target and verdict.
export const atMost = (ratio, limit) => [ratio.toFixed(2), `at most ${limit}`, verdict(ratio <= limit)];
export const atLeast = (ratio, limit) => [ratio.toFixed(1), `at least ${limit}`, verdict(ratio >= limit)];
export const under = (figure, limit, unit) => ['', `under ${limit} ${unit}`, verdict(figure < limit)];

/** Markdown. A row with no target may leave its last cells out. */
export function formatScenario(title, rows) {
  const header = ['what', 'figure', 'ratio', 'target', 'verdict'];
  const whole = rows.map((row) => header.map((_, column) => row[column] ?? ''));
  return `${title}\n\n${formatTable(header, whole)}`;
}

export function formatTable(header, rows) {
  const widths = header.map((name, column) => Math.max(name.length, ...rows.map((row) => row[column].length)));
  return [header, widths.map((width) => '-'.repeat(width)), ...rows]
    .map((row) => `| ${row.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`)
    .join('\n');
}
