import type { KafkaClient } from '../kafka/client.js';
import { partitionOf, TopicWriter } from '../kafka/writer.js';
import { InputError } from '../readings/errors.js';
import type { Input } from '../readings/input/input.js';
import { Intake, type IntakeOptions } from '../readings/intake.js';
import { Dealer } from './dealer.js';
import { Packer } from './kafka-packer.js';
import { type Cue, play } from './playback.js';
import { Reel } from './reel.js';
import type { Pace } from './schedule.js';
import type { SenderProgress } from './sender.js';

export interface KafkaSenderOptions extends Pace, IntakeOptions {
  /** With how many to make the topic, if it is missing. */
  readonly partitions?: number;
}

/** Writes a recording's load rows to a topic. */
export class KafkaSender {
  readonly intake: Intake;
  readonly partitions: number;
  readonly #client: KafkaClient;
  readonly #pace: Pace;
  readonly #reel: Reel;
  readonly #dealer: Dealer;
  readonly #packer: Packer;
  readonly #partitionByPlug: number[] = [];

  private constructor(client: KafkaClient, pace: Pace, intake: Intake, reel: Reel, partitions: number) {
    this.intake = intake;
    this.partitions = partitions;
    this.#client = client;
    this.#pace = pace;
    this.#reel = reel;
    this.#dealer = new Dealer(intake.registry);
    this.#packer = new Packer(partitions);
  }

  static async open(input: Input, client: KafkaClient, options: KafkaSenderOptions): Promise<KafkaSender> {
    const intake = new Intake(options);
    const reel = await Reel.open(input, intake);
    const { topic, name } = client.address;
    const wanted = options.partitions;
    const partitions = await (wanted === undefined
      ? client.requireTopic('check its name, or add --partitions 6 to make it')
      : client.ensureTopic(topic, wanted));
    if (wanted !== undefined && wanted !== partitions) {
      throw new InputError(`${name} has ${partitions} partitions, not ${wanted}; leave out --partitions`);
    }
    return new KafkaSender(client, options, intake, reel, partitions);
  }

  get progress(): SenderProgress {
    const { passage, done, input } = this.#reel;
    const { offset, rows } = passage.chunk;
    return {
      rows: passage.position.row + done,
      time: rows.times[done - 1],
      share: input.file && offset / input.file.size,
      isWaiting: !this.#client.connected,
    };
  }

  /** Resolves when the broker has it all, or `signal` is aborted. Only the first writes end marks. */
  async run(signal: AbortSignal): Promise<void> {
    const [reel, writer] = [this.#reel, new TopicWriter(this.#client)];
    try {
      for await (const cue of play(reel, this.#pace, signal)) {
        this.#pack(cue);
        await writer.write(this.#packer.take('time'), signal);
        if (cue.type === 'rows') reel.done = cue.to;
        reel.input.release?.(reel.position.offset);
      }
      await writer.write(this.#packer.take('end'), signal);
    } catch (error) {
      if (!signal.aborted) throw error;
    } finally {
      reel.close();
      await writer.close();
    }
  }

  #pack(cue: Cue): void {
    if (cue.type === 'time') {
      this.#packer.advance(cue.time);
      return;
    }
    const { passage } = this.#reel;
    const { times, keys } = passage.chunk.rows;
    const [text] = this.#dealer.deal(passage, cue.from, cue.to, 1);
    for (let row = cue.from, at = 0; row < cue.to; row++) {
      const line = text.subarray(at, text.indexOf(10, at) + 1);
      at += line.length;
      const { house } = this.intake.registry.plugs[keys[row]];
      this.#partitionByPlug[keys[row]] ??= partitionOf(house, this.partitions);
      const partition = this.#partitionByPlug[keys[row]];
      if (cue.future) this.#packer.addFuture(partition, house, line);
      else this.#packer.add(partition, house, times[row], line);
    }
  }
}
