import { ConfigurationError } from '../dstream/errors.js';
import { formatOptionsOf } from '../formats/settings.js';
import { connector } from '../kafka/connect.js';
import type { KAFKA_SETTINGS } from '../kafka/settings.js';
import type { KafkaAddress } from '../kafka/url.js';
import type { DeviceMap } from '../readings/devices.js';
import { unmatchedEntries } from '../readings/input-warnings.js';
import { MAX_CLUSTER_PLUGS } from '../readings/limits.js';
import type { OutcomeCounts } from '../readings/outcomes.js';
import { originalOutcomes, type Preprocessing } from '../readings/preprocessing.js';
import type { KafkaSender } from '../sender/kafka.js';
import { Sender } from '../sender/sender.js';
import type { SENDER_SETTINGS } from '../sender/settings.js';
import type { TOKEN_SETTINGS } from '../server/settings.js';
import type { Values } from '../settings/setting.js';
import { onlyRecordings, openRecording, type RecordingValues } from './recordings.js';
import { tokenFor } from './token.js';

type SendValues = RecordingValues & Values<typeof SENDER_SETTINGS & typeof TOKEN_SETTINGS & typeof KAFKA_SETTINGS>;
type Notice = (message: string) => void;

export interface Replay {
  readonly sender: Sender | KafkaSender;
  /** Says where it sends. */
  readonly greeting: string;
  /** Of the rows that have been read. */
  counts(): OutcomeCounts;
  /** For the end of the replay. */
  warning(): string | undefined;
}

/** Opens the recordings, and the ports or the topic. */
export function openReplay(values: SendValues, notice: Notice): Promise<Replay> {
  const deviceMap = formatOptionsOf(values).devices;
  return values.to ? toKafka(values, values.to, deviceMap, notice) : overTcp(values, deviceMap, notice);
}

async function overTcp(values: SendValues, deviceMap: DeviceMap, notice: Notice): Promise<Replay> {
  const { host, port, sockets } = values;
  if (port + sockets > 65_536)
    throw new ConfigurationError(`${sockets} ports from ${port} go past 65535; lower --port`);
  const token = tokenFor(host, values);
  const { input, preprocessing } = await openRecording(onlyRecordings(values), values, notice);
  const sender = await Sender.listen(input, { ...values, deviceMap, holding: preprocessing.holding, token, notice });
  const ports = sockets === 1 ? 'a client' : `a client on each port up to ${sender.port + sockets - 1}`;
  return replayOf(sender, preprocessing, deviceMap, `listening on ${host}:${sender.port}; waiting for ${ports}`);
}

async function toKafka(given: SendValues, to: KafkaAddress, deviceMap: DeviceMap, notice: Notice): Promise<Replay> {
  // A topic may be for a cluster, whose fleet's first round of readings looks like a flood.
  const values = { ...given, maxPlugs: given.maxPlugs ?? MAX_CLUSTER_PLUGS };
  const client = await connector({ settings: values.kafka, notice })(to);
  const { input, preprocessing } = await openRecording(onlyRecordings(values), values, notice);
  const sender = await (await import('../sender/kafka.js')).KafkaSender.open(input, client, {
    ...values,
    deviceMap,
    notice,
  });
  const partitions = `${sender.partitions} ${sender.partitions === 1 ? 'partition' : 'partitions'}`;
  return replayOf(sender, preprocessing, deviceMap, `sending to ${to.name}, over ${partitions}`);
}

function replayOf(
  sender: Replay['sender'],
  preprocessing: Preprocessing,
  deviceMap: DeviceMap,
  greeting: string,
): Replay {
  const { counts, registry } = sender.counters;
  return {
    sender,
    greeting,
    // Marks that a plug is unavailable are sent on, so only those that the sender has passed over are its to count.
    counts: () => ({ ...originalOutcomes(preprocessing, counts), unavailable: counts.unavailable }),
    warning: () => unmatchedEntries(deviceMap, registry.plugs),
  };
}
