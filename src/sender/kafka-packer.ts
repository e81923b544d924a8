import { markMessage, type OutMessage, rowsMessage } from '../kafka/messages.js';

/** No message is longer than this and one line. */
const OPEN_BYTES = 256 << 10;

interface Lane {
  /** By house, the lines of messages that can still grow. */
  readonly open: Map<string, Buffer[]>;
  bytes: number;
  lastRow: number;
  /** The partition's time, as a reader of its log would know it. */
  known: number;
}

/** Packs rows into messages of one house each. Within a partition, only rows of the same time change places. */
export class Packer {
  readonly #lanes: Lane[];
  readonly #messages: OutMessage[] = [];
  #reached = -Infinity;
  #marked = -Infinity;

  constructor(partitions: number) {
    this.#lanes = Array.from({ length: partitions }, () => ({
      open: new Map(),
      bytes: 0,
      lastRow: 0,
      known: -Infinity,
    }));
  }

  /** `line` must stay as it is until `take`. */
  add(partition: number, house: string, time: number, line: Buffer): void {
    const lane = this.#lanes[partition];
    const { open } = lane;
    if (time < this.#reached && lane.known < this.#reached) this.#mark(partition, 'time');
    const wouldOvertake = time !== lane.lastRow && (open.size > 1 || !open.has(house));
    if (wouldOvertake || lane.bytes >= OPEN_BYTES) this.#close(partition);
    const lines = open.get(house);
    if (lines) lines.push(line);
    else open.set(house, [line]);
    lane.bytes += line.length;
    lane.lastRow = time;
    lane.known = Math.max(lane.known, time);
    this.advance(time);
  }

  addFuture(partition: number, house: string, line: Buffer): void {
    this.#messages.push(rowsMessage(partition, 'future', house, Buffer.from(line)));
  }

  advance(time: number): void {
    this.#reached = Math.max(this.#reached, time);
  }

  /** The messages so far, with a mark for every partition if time has moved or the recording has ended. */
  take(kind: 'time' | 'end'): OutMessage[] {
    for (const partition of this.#lanes.keys()) {
      if (kind === 'end' || this.#reached > this.#marked) this.#mark(partition, kind);
      else this.#close(partition);
    }
    this.#marked = this.#reached;
    return this.#messages.splice(0);
  }

  #mark(partition: number, kind: 'time' | 'end'): void {
    this.#close(partition);
    this.#messages.push(markMessage(partition, kind, Math.max(0, this.#reached)));
    this.#lanes[partition].known = this.#reached;
  }

  #close(partition: number): void {
    const lane = this.#lanes[partition];
    for (const [house, lines] of lane.open)
      this.#messages.push(rowsMessage(partition, 'rows', house, Buffer.concat(lines)));
    lane.open.clear();
    lane.bytes = 0;
  }
}
