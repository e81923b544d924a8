import type { Command } from 'commander';
import * as z from 'zod/mini';
import { ConfigurationError } from '../../dstream/errors.js';
import { MAX_SOCKETS } from '../../readings/limits.js';
import type { SenderProgress } from '../../sender/sender.js';
import { formatInstant } from '../../sinks/table.js';
import { addExposureFlags, exposureFlags, tokenFor } from '../exposure.js';
import { duration, flag, readFlags, speed, toggle, wholeNumber } from '../flags.js';
import { addInputFlags, inputFlags, openRecording } from '../input-flags.js';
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
});

export function addSend(program: Command): void {
  const command = program
    .command('send')
    .description("replay a recording's load rows over TCP")
    .argument('<files...>', FILE_HELP)
    .option('--host <address>', 'the address to listen on', '127.0.0.1')
    .option('--port <port>', 'the first port, or 0 for any that are free', '7777')
    .option('--sockets <count>', 'how many consecutive ports the rows are dealt over', '2')
    .option('--speed <factor>', 'a multiple of the recorded pace, or max', '1')
    .option('--max-pause <duration>', 'the longest wait at a gap in the recording', '5m')
    .addOption(strictOption());
  addInputFlags(addExposureFlags(command)).action(async (files: string[], given: unknown) => {
    const flags = readFlags(sendFlags, given);
    if (flags.port + flags.sockets > 65_536) {
      throw new ConfigurationError(`${flags.sockets} ports from ${flags.port} go past 65535; lower --port`);
    }
    const token = tokenFor(flags.host, flags);
    const { Sender } = await import('../../sender/sender.js');
    const sender = await Sender.listen(await openRecording(files, flags), { ...flags, token, notice });
    const stop = interruption();
    const ports = flags.sockets === 1 ? 'a client' : `a client on each port up to ${sender.port + flags.sockets - 1}`;
    notice(`listening on ${flags.host}:${sender.port}; waiting for ${ports}`);
    await withStatus(() => describe(sender.progress), sender.run(stop));
    const { work, invalid, unavailable } = flags.ledger.total(sender.intake.counts);
    notice(
      `${stop.aborted ? 'stopped after' : 'sent'} ${sender.progress.rows} load rows; left out ${work} work, ${invalid} invalid${unavailable > 0 ? `, ${unavailable} unavailable` : ''}`,
    );
  });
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
