import { ConfigurationError } from '../../dstream/errors.js';
import { CONFIG_SETTINGS, INPUT_SETTINGS } from '../../job/settings.js';
import { KAFKA_SETTINGS } from '../../kafka/settings.js';
import { BATCH_SETTINGS } from '../../pipeline/settings.js';
import type { SenderProgress } from '../../sender/sender.js';
import { SENDER_SETTINGS } from '../../sender/settings.js';
import { TOKEN_SETTINGS } from '../../server/settings.js';
import { pick } from '../../settings/setting.js';
import { formatInstant } from '../../sinks/table.js';
import { defineCommand, RECORDINGS_ARGUMENT } from '../command.js';
import { inlineLess } from '../compiler-flags.js';
import { interruption, notice, withStatus } from '../terminal.js';

export const command = defineCommand({
  examples: [
    ['send readings.csv --speed 10', 'for plugwatch receive, at ten times the recorded pace'],
    ['send readings.csv --to kafka://127.0.0.1:9092/readings --partitions 6', 'into a new Kafka topic'],
  ],
  argument: RECORDINGS_ARGUMENT,
  settings: {
    ...SENDER_SETTINGS,
    ...TOKEN_SETTINGS,
    ...CONFIG_SETTINGS,
    ...pick(BATCH_SETTINGS, 'strict'),
    ...INPUT_SETTINGS,
    ...KAFKA_SETTINGS,
  },
  common: ['speed', 'port', 'sockets', 'to'],
  async run({ values, isTyped }): Promise<void> {
    inlineLess();
    const misplaced = (values.to ? (['host', 'port', 'sockets'] as const) : (['partitions'] as const)).find(isTyped);
    if (misplaced) {
      throw new ConfigurationError(`--${misplaced} has no use ${values.to ? 'with' : 'without'} --to; leave it out`);
    }
    const { sender, greeting, counts, warning } = await (await import('../../job/send.js')).openReplay(values, notice);
    const stop = interruption();
    notice(greeting);
    await withStatus(() => describe(sender.progress), sender.run(stop));
    const doubt = warning();
    if (doubt) notice(doubt);
    const { work, invalid, unavailable } = counts();
    notice(
      `${stop.aborted ? 'stopped after' : 'sent'} ${sender.progress.rows} load rows; left out ${work} work, ${invalid} invalid${unavailable > 0 ? `, ${unavailable} unavailable` : ''}`,
    );
  },
});

function describe({ rows, time, share, isWaiting }: SenderProgress): string {
  return [
    isWaiting ? 'waiting' : 'sending',
    share !== undefined && `${(100 * share).toFixed(1)}%`,
    `${rows.toLocaleString('en')} rows`,
    time !== undefined && `at ${formatInstant(time)}`,
  ]
    .filter(Boolean)
    .join('  ');
}
