import { setTimeout as sleep } from 'node:timers/promises';
import { ConfigurationError } from '../../dstream/errors.js';
import type { FormatOptions } from '../../formats/dialect.js';
import type { KafkaClient } from '../../kafka/client.js';
import { type ClusterSettings, longestWindow } from '../settings.js';

/** For how long, beyond a window, the combiners may be down. */
const SPARE_RETENTION_MS = 7 * 86_400_000;
/** The pause that lets a member which has been replaced hear of it, so that it does not shut its successor out again. */
export const REPLACED_MS = 1500;

/** What a worker or a combiner is told. */
export interface ClusterPlan {
  readonly settings: ClusterSettings;
  /** Its topic is that of the readings. */
  readonly client: KafkaClient;
  /** The cluster's name, from which its groups and its topic take theirs. */
  readonly name: string;
  /** In milliseconds. */
  readonly sessionTimeout: number;
  readonly exitOnEnd: boolean;
  readonly notice: (message: string) => void;
}

export interface WorkerPlan extends ClusterPlan {
  readonly strict: boolean;
  /** Both in milliseconds. */
  readonly idleTimeout: number;
  readonly maxLead: number;
  /** In milliwatts. */
  readonly maxLoad?: number;
  /** How to read other producers' messages. */
  readonly format: FormatOptions;
}

export const partialsTopic = ({ name }: ClusterPlan): string => `${name}.partials`;

export function workerGroup(plan: ClusterPlan): { group: string; topic: string } {
  return { group: `${plan.name}.workers`, topic: plan.client.address.topic };
}

export function combinerGroup(plan: ClusterPlan): { group: string; topic: string } {
  return { group: `${plan.name}.combiners`, topic: partialsTopic(plan) };
}

/** Makes the partials topic, unless it is there, as safe as the input. Gives the partitions that both have. */
export async function prepareTopics(plan: ClusterPlan): Promise<number[]> {
  const [{ client }, topic] = [plan, partialsTopic(plan)];
  const partitions = await client.requireTopic('check its name, or make it first, as plugwatch send --partitions does');
  const { replicas } = await client.describe(client.address.topic);
  const config = {
    'cleanup.policy': 'delete',
    'retention.ms': `${longestWindow(plan.settings) + SPARE_RETENTION_MS}`,
    'retention.bytes': '-1',
  };
  const found = await client.ensureTopic(topic, { partitions, replicas, config });
  if (found !== partitions) throw repartitioned(plan, found);
  const own = (await client.describe(topic)).replicas;
  if (own > 0 && own < replicas) {
    plan.notice(
      `WARNING: ${topic} has ${own} of the input's ${replicas} replicas, so a broker's loss stops the cluster; add the rest with kafka-reassign-partitions`,
    );
  }
  return [...Array(partitions).keys()];
}

export function repartitioned(plan: ClusterPlan, found: number): Error {
  return new ConfigurationError(
    `${plan.client.address.topic} does not have the ${found} partitions that ${partialsTopic(plan)} was made for; start anew with another --group`,
  );
}

/** Does `work` after each pause, until `stop` is aborted. */
export async function every(pause: number, stop: AbortSignal, work: () => Promise<unknown>): Promise<void> {
  while (await sleep(pause, true, { signal: stop }).catch(() => false)) await work();
}
