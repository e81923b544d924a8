import type { KafkaClient } from '../../kafka/client.js';
import { type Fetched, TopicReader } from '../../kafka/reader.js';

const FETCH_WAIT_MS = 250;

export interface Place {
  readonly topic: string;
  readonly partition: number;
  readonly offset: number;
}

/** A partition's messages from an offset on, until `stop` is aborted. Nothing is fetched until it is asked for. */
export async function* follow(client: KafkaClient, place: Place, stop: AbortSignal): AsyncGenerator<Fetched> {
  const reader = new TopicReader(client, place.topic, 'with another --group');
  try {
    for (let next = place.offset; !stop.aborted; ) {
      for (const fetched of await reader.fetch(new Map([[place.partition, next]]), FETCH_WAIT_MS, stop)) {
        next = fetched.next;
        yield fetched;
      }
    }
  } finally {
    reader.close();
  }
}

/** By partition: the first offset that a topic keeps, or the one after the last that can be read. */
export function edgesOf(
  client: KafkaClient,
  topic: string,
  edge: 'first' | 'end',
  stop: AbortSignal,
): Promise<number[]> {
  const reader = new TopicReader(client, topic);
  return reader.offsets(edge, stop).finally(() => reader.close());
}
