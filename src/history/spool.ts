import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { open } from 'node:fs/promises';
import { extname, join } from 'node:path';
import { DefaultSerializer, deserialize } from 'node:v8';
import { crc32 } from 'node:zlib';
import type { Checkpointed } from '../dstream/recovery/store.js';
import { namesIn, syncFolder } from './folder.js';

/** The end of what has been spooled. `job` tells its segments from those that another job left. */
interface Mark {
  readonly job: string;
  readonly segment: number;
  readonly length: number;
}

/** A record's length and checksum. */
const HEAD_BYTES = 8;

/** The records in a segment's bytes, up to one that is torn or still being written, and how many bytes they take. */
export function recordsIn<Item>(bytes: Buffer): { items: Item[]; length: number } {
  const items: Item[] = [];
  let at = 0;
  while (at + HEAD_BYTES < bytes.length) {
    const body = bytes.subarray(at + HEAD_BYTES, at + HEAD_BYTES + bytes.readUInt32LE(at));
    if (body.length === 0 || crc32(body) !== bytes.readUInt32LE(at + 4)) break;
    items.push(deserialize(body));
    at += HEAD_BYTES + body.length;
  }
  return { items, length: at };
}

/** In the order in which they were written. */
export function segmentsIn(folder: string): string[] {
  const numberOf = (name: string): number => Number(extname(name).slice(1));
  return namesIn(folder)
    .sort((a, b) => numberOf(a) - numberOf(b))
    .map((name) => join(folder, name));
}

/** Append-only segments of rows that are not yet Parquet. A checkpoint holds only their length. */
export class Spool<Item> implements Checkpointed<Mark> {
  readonly #folder: string;
  readonly #unsynced = new Set<string>();
  #mark: Mark = { job: randomUUID(), segment: 0, length: 0 };
  #descriptor: number | undefined;
  /** Segments below these numbers are: handed out, in the last commit begun, and surely committed. */
  #taken = 0;
  #saved = 0;
  #committed = 0;

  constructor(folder: string) {
    this.#folder = folder;
  }

  save(): Mark {
    // Commits never overlap, so the one before this has succeeded.
    this.#committed = this.#saved;
    this.#saved = this.#mark.segment;
    return this.#mark;
  }

  restore(mark: Mark): void {
    this.#mark = mark;
  }

  async sync(): Promise<void> {
    const paths = [...this.#unsynced];
    this.#unsynced.clear();
    for (const path of paths) {
      const file = await open(path, 'r+');
      await file.datasync().finally(() => file.close());
    }
    if (paths.length > 0) syncFolder(this.#folder);
  }

  /** Drops what this job wrote after its last commit, and returns the segments that earlier runs left, in order. */
  recover(): string[] {
    const { job, segment, length } = this.#mark;
    for (const name of namesIn(this.#folder).filter((one) => one.startsWith(job))) {
      const [path, number] = [join(this.#folder, name), Number(name.slice(job.length + 1))];
      // An empty segment's name is about to be used again, so it must not be handed out.
      if (number > segment || (number === segment && length === 0)) fs.rmSync(path);
      else if (number === segment && fs.statSync(path).size > length) fs.truncateSync(path, length);
    }
    this.seal();
    this.#taken = this.#mark.segment;
    return segmentsIn(this.#folder);
  }

  append(item: Item): void {
    const serializer = new DefaultSerializer();
    serializer.writeRawBytes(new Uint8Array(HEAD_BYTES));
    serializer.writeHeader();
    serializer.writeValue(item);
    const record = serializer.releaseBuffer();
    const body = record.subarray(HEAD_BYTES);
    record.writeUInt32LE(body.length, 0);
    record.writeUInt32LE(crc32(body), 4);
    const path = this.#pathOf(this.#mark.segment);
    this.#descriptor ??= fs.openSync(path, 'w');
    fs.writeFileSync(this.#descriptor, record);
    this.#unsynced.add(path);
    this.#mark = { ...this.#mark, length: this.#mark.length + record.length };
  }

  /** Ends the open segment. */
  seal(): void {
    if (this.#descriptor !== undefined) fs.closeSync(this.#descriptor);
    this.#descriptor = undefined;
    if (this.#mark.length > 0) this.#mark = { ...this.#mark, segment: this.#mark.segment + 1, length: 0 };
  }

  /** Hands out each sealed segment once. The caller deletes it. */
  take(which: 'sealed' | 'committed'): string[] {
    const paths: string[] = [];
    const end = which === 'sealed' ? this.#mark.segment : this.#committed;
    while (this.#taken < end) paths.push(this.#pathOf(this.#taken++));
    for (const path of paths) this.#unsynced.delete(path);
    return paths;
  }

  #pathOf(segment: number): string {
    return join(this.#folder, `${this.#mark.job}.${segment}`);
  }
}
