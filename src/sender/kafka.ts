import type { KafkaClient } from '../kafka/client.js';
import { halveRows, type OutMessage } from '../kafka/messages.js';
import { partitionOf, TopicWriter } from '../kafka/writer.js';
import { InputError } from '../readings/errors.js';
import type { LimitOptions } from '../readings/load-limits.js';
import { type CounterOptions, RowCounters } from '../readings/row-counters.js';
import { viewRows } from '../readings/rows.js';
import type { Input } from '../recordings/input/input.js';
import { HeldPacker } from './held-packer.js';
import { Packer } from './kafka-packer.js';
import { type DueRows, play } from './playback.js';
import { RecordingCursor } from './recording-cursor.js';
import { RoundRobin } from './round-robin.js';
import type { Pace } from './schedule.js';
import type { SenderProgress } from './sender.js';

export interface KafkaSenderOptions extends Pace, CounterOptions, LimitOptions {
  /** With how many to make the topic, if it is missing. */
  readonly partitions?: number;
}

/** Writes a recording's load rows to a topic. */
export class KafkaSender {
  readonly counters: RowCounters;
  readonly partitions: number;
  readonly #client: KafkaClient;
  readonly #pace: Pace;
  readonly #cursor: RecordingCursor;
  readonly #roundRobin: RoundRobin;
  readonly #packer: Packer;
  readonly #heldPacker: HeldPacker | undefined;
  readonly #partitionByPlug: number[] = [];

  private constructor(
    client: KafkaClient,
    pace: Pace,
    counters: RowCounters,
    cursor: RecordingCursor,
    partitions: number,
  ) {
    this.counters = counters;
    this.partitions = partitions;
    this.#client = client;
    this.#pace = pace;
    this.#cursor = cursor;
    this.#roundRobin = new RoundRobin(counters.registry);
    this.#packer = new Packer(partitions);
    const { holding } = cursor.input;
    this.#heldPacker =
      holding && new HeldPacker(holding, partitions, counters.registry.plugs, (key) => this.#partitionOf(key));
  }

  static async open(input: Input, client: KafkaClient, options: KafkaSenderOptions): Promise<KafkaSender> {
    const counters = new RowCounters(options);
    const cursor = await RecordingCursor.open(input, counters, options);
    const { topic, name } = client.address;
    const wanted = options.partitions;
    const partitions = await (wanted === undefined
      ? client.requireTopic('check its name, or add --partitions 6 to make it')
      : client.ensureTopic(topic, { partitions: wanted }));
    if (wanted !== undefined && wanted !== partitions) {
      throw new InputError(`${name} has ${partitions} partitions, not ${wanted}; leave out --partitions`);
    }
    return new KafkaSender(client, options, counters, cursor, partitions);
  }

  get progress(): SenderProgress {
    const { current, done, input } = this.#cursor;
    const { offset, rows } = current.chunk;
    return {
      rows: this.#cursor.rows,
      time: rows.times[done - 1],
      share: input.file && offset / input.file.size,
      isWaiting: !this.#client.connected,
    };
  }

  /** Resolves when the broker has it all, or `signal` is aborted. Only the first writes end marks. */
  async run(signal: AbortSignal): Promise<void> {
    const [cursor, writer] = [this.#cursor, new TopicWriter(this.#client, this.#client.address.topic, halveRows)];
    try {
      for await (const due of play(cursor, this.#pace, signal)) {
        for (const messages of this.#messagesFor(due)) await writer.write(messages, signal);
        if (due.type === 'rows') cursor.done = due.to;
        cursor.input.release?.(cursor.position.offset);
      }
      for (const messages of this.#heldPacker?.end() ?? [this.#packer.take('end')])
        await writer.write(messages, signal);
    } catch (error) {
      if (!signal.aborted) throw error;
    } finally {
      cursor.close();
      writer.close();
    }
  }

  #messagesFor(due: DueRows): Iterable<OutMessage[]> {
    if (!this.#heldPacker) {
      this.#pack(due);
      return [this.#packer.take('time')];
    }
    const { rows } = this.#cursor.current.chunk;
    if (due.type === 'time') return this.#heldPacker.pack(viewRows(rows, 0, 0), due.time);
    return due.to > due.from ? this.#heldPacker.pack(viewRows(rows, due.from, due.to), rows.times[due.to - 1]) : [];
  }

  #partitionOf(key: number): number {
    this.#partitionByPlug[key] ??= partitionOf(this.counters.registry.plugs[key].house, this.partitions);
    return this.#partitionByPlug[key];
  }

  #pack(due: DueRows): void {
    if (due.type === 'time') {
      this.#packer.advance(due.time);
      return;
    }
    const { current } = this.#cursor;
    const { times, keys } = current.chunk.rows;
    const [text] = this.#roundRobin.deal(current, due.from, due.to, 1);
    for (let row = due.from, at = 0; row < due.to; row++) {
      const line = text.subarray(at, text.indexOf(10, at) + 1);
      at += line.length;
      const { house } = this.counters.registry.plugs[keys[row]];
      const partition = this.#partitionOf(keys[row]);
      if (due.future) this.#packer.addFuture(partition, house, line);
      else this.#packer.add(partition, house, times[row], line);
    }
  }
}
