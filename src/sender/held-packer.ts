import { formatDebsLine } from '../formats/debs-line.js';
import { asPoints, asReports, type OutMessage } from '../kafka/messages.js';
import { type Holding, Holds } from '../readings/holds.js';
import type { PlugName } from '../readings/plug-registry.js';
import { Resampler } from '../readings/resampler.js';
import type { Rows } from '../readings/rows.js';
import { Packer } from './kafka-packer.js';

/** So many points are sent at a time, since one report may be held for weeks. */
const POINTS_AT_ONCE = 20_000;

/** Packs a recording whose loads are held in both of its forms. No time mark gets ahead of either. */
export class HeldPacker {
  readonly #holding: Holding;
  readonly #plugs: readonly PlugName[];
  readonly #partitionOf: (key: number) => number;
  readonly #resampler: Resampler;
  readonly #reports: Packer;
  readonly #points: Packer;
  #id = 0;
  #last = -Infinity;

  constructor(holding: Holding, partitions: number, plugs: readonly PlugName[], partitionOf: (key: number) => number) {
    this.#holding = holding;
    this.#plugs = plugs;
    this.#partitionOf = partitionOf;
    this.#resampler = new Resampler(new Holds(holding), holding.step);
    this.#reports = new Packer(partitions);
    this.#points = new Packer(partitions);
  }

  /** Takes reports and marks in time order, after which the recording has reached `time`. */
  *pack(rows: Rows, time: number): Generator<OutMessage[]> {
    this.#add(this.#reports, rows);
    this.#last = Math.max(this.#last, time);
    const reports = this.#reports.take('time').filter(({ key }) => key !== undefined);
    if (reports.length > 0) yield reports.map((message) => asReports(message, this.#holding));
    yield* this.#packPoints(this.#resampler.take(rows));
    yield* this.#packPoints(this.#resampler.until(time));
    this.#points.advance(time);
    yield this.#points.take('time').map(asPoints);
  }

  *end(): Generator<OutMessage[]> {
    yield* this.#packPoints(this.#resampler.until(this.#last + 1));
    yield this.#points.take('end').map(asPoints);
  }

  *#packPoints(blocks: Iterable<Rows>): Generator<OutMessage[]> {
    let size = 0;
    for (const block of blocks) {
      this.#add(this.#points, block);
      size += block.keys.length;
      if (size < POINTS_AT_ONCE) continue;
      yield this.#points.take('time').map(asPoints);
      size = 0;
    }
  }

  #add(packer: Packer, { times, keys, values }: Rows): void {
    for (const [i, key] of keys.entries()) {
      const line = formatDebsLine(++this.#id, { ...this.#plugs[key], time: times[i], milliwatts: values[i] });
      packer.add(this.#partitionOf(key), this.#plugs[key].house, times[i], Buffer.from(line));
    }
  }
}
