import { closeSync, constants, existsSync, openSync, readFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { isHoldMark } from '../../readings/marks.js';
import type { PlugRegistry } from '../../readings/plug-registry.js';
import { columnsOf, type Row, type Rows } from '../../readings/rows.js';

/** A report's number, time and value, and a checksum of those and its device. */
const RECORD_BYTES = 24;
const CHECK_AT = 20;

/**
 * Each plug's latest report, in a file beside the checkpoint. Commits are far apart, and without this a crash would
 * bring back a load that the plug had replaced. The file is written in place and never synced, so it costs the disk a
 * page now and then, and outlives the process but not a power cut.
 */
export class LatestLoads {
  /** How many reports there have been, in all runs. */
  count: number;
  readonly #path: string;
  readonly #registry: PlugRegistry;
  #descriptor: number | undefined;

  constructor(folder: string, source: string, registry: PlugRegistry, committed: number) {
    this.#path = join(folder, `latest-${crc32(source).toString(16)}`);
    this.#registry = registry;
    this.count = committed;
  }

  /** The reports that the checkpoint lacks, of the plugs that it knows, in their order. Call it first. */
  recover(): Rows {
    const file = existsSync(this.#path) ? readFileSync(this.#path) : Buffer.alloc(0);
    const found: (Row & { number: number })[] = [];
    for (let key = 0; (key + 1) * RECORD_BYTES <= file.length; key++) {
      const record = file.subarray(key * RECORD_BYTES, (key + 1) * RECORD_BYTES);
      const number = record.readDoubleLE(0);
      if (number <= this.count || record.readUInt32LE(CHECK_AT) !== this.#checkOf(record, key)) continue;
      found.push({ number, key, time: record.readDoubleLE(8), value: record.readInt32LE(16) });
    }
    found.sort((a, b) => a.number - b.number);
    this.count = found.at(-1)?.number ?? this.count;
    return columnsOf(found);
  }

  /** Call once the folder is a checkpoint. */
  open(): void {
    this.#descriptor ??= openSync(this.#path, constants.O_WRONLY | constants.O_CREAT);
  }

  note({ times, keys, values }: Rows): void {
    for (let i = 0; i < keys.length; i++) {
      // A sign of life would take the place of the load that it keeps alive.
      if (isHoldMark(values[i])) continue;
      const record = Buffer.alloc(RECORD_BYTES);
      record.writeDoubleLE(++this.count, 0);
      record.writeDoubleLE(times[i], 8);
      record.writeInt32LE(values[i], 16);
      record.writeUInt32LE(this.#checkOf(record, keys[i]), CHECK_AT);
      if (this.#descriptor !== undefined) writeSync(this.#descriptor, record, 0, RECORD_BYTES, keys[i] * RECORD_BYTES);
    }
  }

  close(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
    this.#descriptor = undefined;
  }

  #checkOf(record: Buffer, key: number): number {
    const { device = '', channel = '' } = this.#registry.plugs[key]?.origin ?? {};
    return crc32(record.subarray(0, CHECK_AT), crc32(`${device}\n${channel}`));
  }
}
