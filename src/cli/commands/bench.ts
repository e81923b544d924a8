import { resolve } from 'node:path';
import type { Command } from 'commander';
import * as z from 'zod/mini';
import { ConfigurationError } from '../../dstream/errors.js';
import { MODEL_NAMES } from '../../models/results.js';
import { duration, durations, flag, oneOf, readFlags } from '../flags.js';
import { addGeneratorFlags, generatorFlags } from '../generator-flags.js';
import { modelsFlag } from '../job-flags.js';
import { checkOutFile, openDestination } from '../out.js';
import { interruption, notice } from '../terminal.js';

const reportFile = z.optional(flag('a file', (text) => (text === '-' ? undefined : text)));

const benchFlags = z.object({
  ...generatorFlags,
  interval: durations('--interval'),
  model: modelsFlag,
  window: durations('--window'),
  speed: flag('a factor from 1 to 10000', (text) =>
    Number(text) >= 1 && Number(text) <= 1e4 ? Number(text) : undefined,
  ),
  duration: duration('--duration'),
  weights: z.string(),
  format: oneOf(['table', 'json']),
  json: reportFile,
  html: reportFile,
});

type BenchFlags = z.infer<typeof benchFlags>;

export function addBench(program: Command): void {
  const command = program
    .command('bench')
    .description('measure each batch interval and model on a replay, and recommend one')
    .argument('[file]', 'a recording, plain or gzip (default: generated readings)')
    .option('--interval <durations>', 'the batch lengths to try; a comma list', '500ms,1s,2s,6s,10s,30s')
    .option('--model <names>', `a comma list of ${MODEL_NAMES.join(', ')}; or all`, 'all')
    .option('--window <durations>', 'the windows to try; a comma list', '1h')
    .option('--speed <factor>', 'the multiple of real time at which stability is judged', '60')
    .option('--duration <duration>', 'the recorded time that is measured at that speed', '90s')
    .option('--weights <list>', 'what the recommendation values', 'speed=1,memory=1,freshness=2,accuracy=2')
    .option('--format <format>', 'table or json, for stdout', 'table')
    .option('--json <file>', 'also write the figures as JSON')
    .option('--html <file>', 'also write a report with charts');
  addGeneratorFlags(command).action(async (file: string | undefined, given: unknown) => {
    const flags = readFlags(benchFlags, given);
    checkReportFiles(flags, file === undefined ? [] : [file]);
    const stop = interruption();
    await run(file, flags, stop).catch((error: unknown) => {
      throw stop.aborted ? new Error('stopped before every setting was measured, so there is no report') : error;
    });
  });
}

function checkReportFiles({ json, html }: BenchFlags, inputs: readonly string[]): void {
  if (json !== undefined) checkOutFile(json, inputs, '--json');
  if (html !== undefined) checkOutFile(html, inputs, '--html');
  if (json && html && resolve(json) === resolve(html)) {
    throw new ConfigurationError(`--json and --html both name ${html}; give each its own file`);
  }
}

async function run(file: string | undefined, flags: BenchFlags, stop: AbortSignal): Promise<void> {
  const { asHtml, asTable, bench, checkPlan, generatedRecording, givenRecording, parseWeights } = await import(
    '../../bench/index.js'
  );
  const rising = (lengths: number[]): number[] => [...new Set(lengths)].sort((a, b) => a - b);
  const plan = { ...flags, intervals: rising(flags.interval), models: flags.model, windows: rising(flags.window) };
  const weights = parseWeights(flags.weights);
  checkPlan(plan);
  const { openFiles } = await import('../../recordings/input/open-files.js');
  if (file === undefined) notice('generating readings');
  const recording = await (file === undefined
    ? generatedRecording(plan, flags, stop)
    : givenRecording(plan, await openFiles([file], {}), stop));
  const report = await bench(plan, recording, { weights, stop, notice }).finally(() => recording.close());
  const json = `${JSON.stringify(report, undefined, 2)}\n`;
  // Each is tried whatever becomes of the others, since the figures took minutes to get.
  const outcomes = await Promise.allSettled([
    flags.json && write(flags.json, json),
    flags.html && write(flags.html, asHtml(report)),
    write('-', flags.format === 'json' ? json : asTable(report)),
  ]);
  for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
}

async function write(out: string, text: string): Promise<void> {
  const destination = openDestination(out);
  await destination.write(text);
  await destination.close();
}
