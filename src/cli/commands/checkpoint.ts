import { formatDuration } from '../../dstream/duration.js';
import type { CheckpointSummary } from '../../job/checkpoint.js';
import { printable } from '../../readings/errors.js';
import { describeOutcomes } from '../../readings/outcomes.js';
import { list, text } from '../../settings/value-types.js';
import { StdoutDestination } from '../../sinks/stdout.js';
import { formatInstant } from '../../sinks/table.js';
import { defineCommand, TABLE_OR_JSON } from '../command.js';
import { notice } from '../terminal.js';

export const command = defineCommand({
  examples: [
    ['checkpoint state', 'its parts and their sizes, and which of them the last run did not use'],
    ['checkpoint state --drop forecast', 'let the forecasts start anew'],
    ['checkpoint state --drop unclaimed', 'delete all that the last run did not use'],
  ],
  argument: { usage: '<folder>', help: 'a folder that --checkpoint wrote' },
  settings: {
    drop: {
      type: list('parts', text('part', "a part's name")),
      help: 'delete these parts for good, while no job runs; a comma list, or unclaimed',
    },
    format: TABLE_OR_JSON,
  },
  common: ['drop', 'format'],
  async run({ args: [folder], values: { drop, format } }): Promise<void> {
    const { describeCheckpoint, dropFromCheckpoint } = await import('../../job/checkpoint.js');
    if (drop) {
      const dropped = await dropFromCheckpoint(folder, drop);
      notice(dropped.length > 0 ? `dropped ${dropped.map(({ name }) => name).join(', ')}` : 'nothing is unclaimed');
    }
    const summary = await describeCheckpoint(folder);
    await new StdoutDestination().write(`${format === 'json' ? asJson(summary) : asTable(summary)}\n`);
  },
});

function asJson({ format, interval, clock, lastBatch, sources, counts, parts }: CheckpointSummary): string {
  return JSON.stringify({
    format,
    interval_seconds: interval === undefined ? null : interval / 1000,
    clock: clock ?? null,
    batch_time: lastBatch === undefined ? null : lastBatch / 1000,
    sources,
    outcomes: counts ?? null,
    parts: parts.map(({ name, bytes, isClaimed }) => ({ name, bytes, claimed: isClaimed })),
  });
}

function asTable({ format, interval, clock, lastBatch, sources, counts, parts }: CheckpointSummary): string {
  const facts = [
    ['format', `${format}`],
    ['batches', interval && `${formatDuration(interval)}, on the ${clock} clock`],
    ['last batch', lastBatch === undefined ? 'none yet' : formatInstant(lastBatch)],
    ...sources.map((name) => ['source', name]),
    ['read', counts && describeOutcomes(counts)],
  ].flatMap(([label, value]) => (value ? `${`${label}`.padEnd(12)}${value}` : []));
  const width = Math.max(10, ...parts.map(({ name }) => name.length));
  const rows = parts.map(({ name, bytes, isClaimed, holds = '' }) =>
    [name.padEnd(width), formatBytes(bytes).padStart(8), isClaimed ? 'in use   ' : 'unclaimed', holds].join('  '),
  );
  return [...facts, '', ...rows].map((line) => printable(line).trimEnd()).join('\n');
}

function formatBytes(bytes: number): string {
  if (bytes < 1000) return `${bytes} B`;
  return bytes < 1e6 ? `${(bytes / 1000).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}
