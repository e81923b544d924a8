import { arch, availableParallelism, cpus, totalmem, type } from 'node:os';

const megabytes = (bytes) => bytes / 1e6;
export const verdict = (met) => (met ? 'met' : 'MISSED');

export function describeMachine() {
  const hardware = `${cpus()[0]?.model ?? 'unknown CPU'}, ${availableParallelism()} cores`;
  return `Machine: ${hardware}, ${(totalmem() / 1e9).toFixed(0)} GB, ${type()} ${arch()}, Node ${process.version}`;
}

/** Markdown, to be pasted into the docs as it is. */
export function formatScenario(title, recording, results, rounds) {
  const size = `${recording.rows.toLocaleString('en-US')} rows, ${megabytes(recording.bytes).toFixed(0)} MB`;
  const rows = results.map(({ name, seconds, fastest, slowest, peakBytes, targets }) => {
    const ratio = seconds / results[0].seconds;
    const peak = megabytes(peakBytes);
    const timeTarget = targets ? ` (at most ${targets.ratio.toFixed(2)}: ${verdict(ratio <= targets.ratio)})` : '';
    const peakTarget = targets ? ` (under ${targets.megabytes}: ${verdict(peak < targets.megabytes)})` : '';
    return [
      name,
      `${seconds.toFixed(2)} (${fastest.toFixed(2)} to ${slowest.toFixed(2)})`,
      (recording.rows / seconds / 1e6).toFixed(1),
      ratio.toFixed(2) + timeTarget,
      peak.toFixed(0) + peakTarget,
    ];
  });
  const header = ['program', `seconds, median of ${rounds}`, 'million rows/s', 'time ratio', 'peak RSS, MB'];
  return `${title}: ${size}\n\n${formatTable(header, rows)}`;
}

export function formatTable(header, rows) {
  const widths = header.map((name, column) => Math.max(name.length, ...rows.map((row) => row[column].length)));
  return [header, widths.map((width) => '-'.repeat(width)), ...rows]
    .map((row) => `| ${row.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`)
    .join('\n');
}
