import type { Command } from 'commander';
import * as z from 'zod/mini';
import { ConfigurationError } from '../../dstream/errors.js';
import { type KafkaAddress, parseKafkaUrl } from '../../kafka/url.js';
import { MAX_SOCKETS } from '../../readings/limits.js';
import type { KafkaSender } from '../../sender/kafka.js';
import type { Sender, SenderProgress } from '../../sender/sender.js';
import { formatInstant } from '../../sinks/table.js';
import { addExposureFlags, exposureFlags, tokenFor } from '../exposure.js';
import { duration, flag, readFlags, speed, toggle, wholeNumber } from '../flags.js';
import { addInputFlags, inputFlags, openRecording } from '../input-flags.js';
import { kafkaClient } from '../kafka.js';
import { FILE_HELP, strictOption } from '../reading-flags.js';
import { interruption, notice, withStatus } from '../terminal.js';

const sendFlags = z.object({
  ...exposureFlags,
  ...inputFlags,
  host: flag('an address', (text) => text || undefined),
  port: wholeNumber(0, 65_535),
  sockets: wholeNumber(1, MAX_SOCKETS),
  speed,
  maxPause: duration('--max-pause'),
  strict: toggle,
  to: z.optional(flag('a URL', (text) => parseKafkaUrl(text, '--to'))),
  partitions: z.optional(wholeNumber(1, 10_000)),
});

type SendFlags = z.infer<typeof sendFlags>;

export function addSend(program: Command): void {
  const command = program
    .command('send')
    .description("replay a recording's load rows over TCP, or into Kafka")
    .argument('<files...>', FILE_HELP)
    .option('--host <address>', 'the address to listen on', '127.0.0.1')
    .option('--port <port>', 'the first port, or 0 for any that are free', '7777')
    .option('--sockets <count>', 'how many consecutive ports the rows are dealt over', '2')
    .option('--to <url>', 'write to kafka://HOST:PORT/TOPIC, and listen on no port')
    .option('--partitions <count>', 'with --to: make the topic with so many, if it is missing')
    .option('--speed <factor>', 'a multiple of the recorded pace, or max', '1')
    .option('--max-pause <duration>', 'the longest wait at a gap in the recording', '5m')
    .addOption(strictOption());
  addInputFlags(addExposureFlags(command)).action(async (files: string[], given: unknown) => {
    const flags = readFlags(sendFlags, given);
    const misplaced = (flags.to ? ['host', 'port', 'sockets'] : ['partitions']).find(
      (name) => command.getOptionValueSource(name) === 'cli',
    );
    if (misplaced)
      throw new ConfigurationError(`--${misplaced} has no use ${flags.to ? 'with' : 'without'} --to; leave it out`);
    const { sender, greeting } = await (flags.to ? toKafka(files, flags, flags.to) : overTcp(files, flags));
    const stop = interruption();
    notice(greeting);
    await withStatus(() => describe(sender.progress), sender.run(stop));
    const { work, invalid, unavailable } = flags.ledger.total(sender.counters.counts);
    notice(
      `${stop.aborted ? 'stopped after' : 'sent'} ${sender.progress.rows} load rows; left out ${work} work, ${invalid} invalid${unavailable > 0 ? `, ${unavailable} unavailable` : ''}`,
    );
  });
}

async function overTcp(files: string[], flags: SendFlags): Promise<{ sender: Sender; greeting: string }> {
  if (flags.port + flags.sockets > 65_536) {
    throw new ConfigurationError(`${flags.sockets} ports from ${flags.port} go past 65535; lower --port`);
  }
  const token = tokenFor(flags.host, flags);
  const { Sender } = await import('../../sender/sender.js');
  const sender = await Sender.listen(await openRecording(files, flags), { ...flags, token, notice });
  const ports = flags.sockets === 1 ? 'a client' : `a client on each port up to ${sender.port + flags.sockets - 1}`;
  return { sender, greeting: `listening on ${flags.host}:${sender.port}; waiting for ${ports}` };
}

async function toKafka(
  files: string[],
  flags: SendFlags,
  to: KafkaAddress,
): Promise<{ sender: KafkaSender; greeting: string }> {
  const client = await kafkaClient(to, flags);
  const { KafkaSender } = await import('../../sender/kafka.js');
  const sender = await KafkaSender.open(await openRecording(files, flags), client, { ...flags, notice });
  return {
    sender,
    greeting: `sending to ${to.name}, over ${sender.partitions} ${sender.partitions === 1 ? 'partition' : 'partitions'}`,
  };
}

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
