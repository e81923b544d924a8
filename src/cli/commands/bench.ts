import { resolve } from 'node:path';
import { BENCH_SETTINGS } from '../../bench/settings.js';
import { ConfigurationError } from '../../dstream/errors.js';
import { group } from '../../settings/setting.js';
import { scalar } from '../../settings/value-types.js';
import { checkOutFile, writeOut } from '../../sinks/out-file.js';
import { defineCommand, TABLE_OR_JSON } from '../command.js';
import { interruption, notice } from '../terminal.js';

const reportFile = scalar('file', 'a file', (text) => (text === '-' ? undefined : text));

export const command = defineCommand({
  examples: [
    ['bench --html report.html', 'six intervals and three models, on generated readings'],
    ['bench readings.csv --interval 1s,10s --model median', 'two intervals, on a recording of your own'],
  ],
  argument: { usage: '[file]', help: 'a recording, plain or gzip (default: generated readings)' },
  settings: {
    ...BENCH_SETTINGS,
    ...group('Reports', 'bench.md', {
      format: TABLE_OR_JSON,
      json: { type: reportFile, help: 'also write the figures as JSON' },
      html: { type: reportFile, help: 'also write a report with charts' },
    }),
  },
  common: ['interval', 'model', 'window', 'html'],
  async run({ args, values }): Promise<void> {
    const { json, html } = values;
    if (json !== undefined) checkOutFile(json, args, '--json');
    if (html !== undefined) checkOutFile(html, args, '--html');
    if (json && html && resolve(json) === resolve(html)) {
      throw new ConfigurationError(`--json and --html both name ${html}; give each its own file`);
    }
    const stop = interruption();
    const { asHtml, asTable, measure } = await import('../../bench/index.js');
    const report = await measure(args[0], values, notice, stop).catch((error: unknown) => {
      throw stop.aborted ? new Error('stopped before every setting was measured, so there is no report') : error;
    });
    const figures = `${JSON.stringify(report, undefined, 2)}\n`;
    // Each is tried whatever becomes of the others, since the figures took minutes to get.
    const outcomes = await Promise.allSettled([
      json && writeOut(json, [figures]),
      html && writeOut(html, [asHtml(report)]),
      writeOut('-', [values.format === 'json' ? figures : asTable(report)]),
    ]);
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  },
});
