import type { Command } from 'commander';
import * as z from 'zod/mini';
import type { Inspection } from '../../pipeline/inspection.js';
import { OUTCOMES, totalRows } from '../../readings/outcomes.js';
import { StdoutDestination } from '../../sinks/stdout.js';
import { formatInstant } from '../../sinks/table.js';
import { oneOf, readFlags } from '../flags.js';
import { addInputFlags, inputFlags, openRecording } from '../input-flags.js';
import { addReadingFlags, FILE_HELP, readingFlags, workersFlag, workersOption } from '../reading-flags.js';
import { notice } from '../terminal.js';

export function addInspect(program: Command): void {
  const command = program
    .command('inspect')
    .description('describe a recording: rows, houses, plugs, time span, gaps and outcomes')
    .argument('<files...>', FILE_HELP)
    .option('--format <format>', 'table or json', 'table')
    .addOption(workersOption());
  addInputFlags(addReadingFlags(command)).action(async (files: string[], given: unknown) => {
    const flags = readFlags(
      z.object({ ...readingFlags, ...inputFlags, workers: workersFlag, format: oneOf(['table', 'json']) }),
      given,
    );
    const { inspect } = await import('../../pipeline/inspection.js');
    const { recordingSource } = await import('../../receiver/recording.js');
    const found = await inspect({
      ...flags,
      notice,
      sources: [recordingSource(await openRecording(files, flags), flags.workers)],
    });
    await new StdoutDestination().write(`${flags.format === 'json' ? asJson(found) : asTable(found)}\n`);
  });
}

function asJson({ counts, houses, households, plugs, first, last, gaps, longestGaps }: Inspection): string {
  const longest = longestGaps.map(({ from, to }) => ({ from: from / 1000, to: to / 1000 }));
  const span = { first: first / 1000, last: last / 1000 };
  return JSON.stringify({
    rows: totalRows(counts),
    houses,
    households,
    plugs,
    ...span,
    gaps,
    longest_gaps: longest,
    outcomes: counts,
  });
}

function asTable({ counts, houses, households, plugs, first, last, gaps, longestGaps }: Inspection): string {
  const lines: [string, string | number][] = [
    ['rows', totalRows(counts)],
    ...OUTCOMES.map((outcome): [string, number] => [`  ${outcome}`, counts[outcome]]),
    ['houses', houses],
    ['households', households],
    ['plugs', plugs],
    ['first', `${formatInstant(first)} (${first / 1000})`],
    ['last', `${formatInstant(last)} (${last / 1000})`],
    ['span', spell(last - first)],
    ['gaps', `${gaps} longer than a minute`],
    ...longestGaps.map(({ from, to }): [string, string] => ['', `${spell(to - from)} after ${formatInstant(from)}`]),
  ];
  return lines.map(([label, value]) => `${label.padEnd(15)}${value}`).join('\n');
}

/** Such as `1d 2h 5s`. */
function spell(milliseconds: number): string {
  const whole = (unit: number): number => Math.floor(milliseconds / unit);
  const parts = [
    `${whole(86_400_000)}d`,
    `${whole(3_600_000) % 24}h`,
    `${whole(60_000) % 60}m`,
    `${(milliseconds % 60_000) / 1000}s`,
  ];
  return parts.filter((part) => Number.parseFloat(part) > 0).join(' ') || '0s';
}
