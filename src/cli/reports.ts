import { resolve } from 'node:path';
import type { Command } from 'commander';
import * as z from 'zod/mini';
import { ConfigurationError } from '../dstream/errors.js';
import { isKafkaUrl } from '../kafka/url.js';
import type { Format, Sink } from '../sinks/sink.js';
import { TextSink } from '../sinks/text-sink.js';
import { flag, listOf, oneOf } from './flags.js';
import { openDestination } from './out.js';

const REPORTS = ['outliers', 'alerts', 'forecast'] as const;
const FORMATS = ['csv', 'ndjson', 'table'] as const;
type Report = (typeof REPORTS)[number];

export function addReportFlags(command: Command, reports: string): Command {
  command
    .option('--report <names>', `a comma list of ${REPORTS.join(', ')}; the first goes to stdout or --out`, reports)
    .option('--format <format>', 'csv, ndjson or table (default: table on a terminal, else csv)')
    .option('--out <file>', 'write to a file or to kafka://HOST:PORT/TOPIC, not to stdout');
  for (const report of REPORTS)
    command.option(`--${report}-out <file>`, `a file for the ${report} report, if it is not the first`);
  return command;
}

const file = z.optional(z.string());

export const reportFlags = {
  report: flag(`a comma list of ${REPORTS.join(', ')}`, (text) => {
    const reports = listOf(text).flatMap((name) => REPORTS.filter((report) => report === name));
    return reports.length === listOf(text).length ? reports : undefined;
  }),
  format: z.optional(oneOf(FORMATS)),
  out: file,
  outliersOut: file,
  alertsOut: file,
  forecastOut: file,
};

export type ReportFlags = z.infer<z.ZodMiniObject<typeof reportFlags>>;

/** A report is on when it is listed, or has a file. */
export function isReported(flags: ReportFlags, report: Report): boolean {
  return flags.report.includes(report) || flags[`${report}Out`] !== undefined;
}

export function checkReports(flags: ReportFlags): void {
  const [first] = flags.report;
  if (flags[`${first}Out`] !== undefined) {
    throw new ConfigurationError(`${first} is the first report, so it goes to --out; use that, not --${first}-out`);
  }
  const others = REPORTS.flatMap((report) => flags[`${report}Out`] ?? []);
  if ((first === 'outliers' ? others : [flags.out ?? '', ...others]).some(isKafkaUrl)) {
    throw new ConfigurationError('only outliers, as the first report, can go to Kafka; name a file');
  }
  const targets = [flags.out ?? '-', ...others].map((path) => resolve(path));
  if (new Set(targets).size < targets.length)
    throw new ConfigurationError('two reports would share one output; give each its own');
}

export function writesToTerminal({ out = '-' }: ReportFlags): boolean {
  return out === '-' && process.stdout.isTTY;
}

/**
 * Where a report is written, if anywhere.
 * @param inputs files that it must not replace.
 */
export function reportSink<Row>(
  flags: ReportFlags,
  report: Report,
  formats: Record<(typeof FORMATS)[number], () => Format<Row>>,
  inputs: readonly string[],
): Sink<Row> | undefined {
  const isFirst = flags.report[0] === report;
  const path = isFirst ? (flags.out ?? '-') : flags[`${report}Out`];
  if (path === undefined) return undefined;
  const format = formats[flags.format ?? (isFirst && writesToTerminal(flags) ? 'table' : 'csv')]();
  const name = report === 'outliers' ? format.name : `${format.name} of ${report}`;
  return new TextSink({ ...format, name }, openDestination(path, inputs), isFirst ? 'out' : `${report}-out`);
}
