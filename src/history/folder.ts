import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { InputError } from '../readings/errors.js';
import { TABLES, type Table } from './tables.js';

/** The version of everything in the folder. docs/history.md describes it. */
const FORMAT = 1;
const MARKER = 'plugwatch-archive.json';
const HARMLESS = [`${MARKER}.new`, 'lost+found', '.DS_Store'];
export const DAY_MS = 86_400_000;

/** The batches from one time to another, in Unix milliseconds. */
export interface Span {
  readonly from: number;
  readonly to: number;
}

export interface Day {
  readonly path: string;
  readonly start: number;
}

export function syncFolder(path: string): void {
  if (process.platform === 'win32') return;
  const descriptor = fs.openSync(path, 'r');
  try {
    fs.fsyncSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

function writeAtomically(path: string, content: string | Uint8Array): void {
  fs.writeFileSync(`${path}.new`, content, { flush: true });
  fs.renameSync(`${path}.new`, path);
  syncFolder(dirname(path));
}

export const namesIn = (path: string): string[] => (fs.existsSync(path) ? fs.readdirSync(path).sort() : []);

function isRunning(pid: number): boolean {
  try {
    return pid > 0 && pid !== process.pid && process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** The layout of an archive: `TABLE/day=YYYY-MM-DD/FROM_TO.parquet`. */
export class ArchiveFolder {
  readonly path: string;
  readonly spool: string;
  readonly #lock: string;

  constructor(path: string) {
    this.path = path;
    this.spool = join(path, '.spool');
    this.#lock = join(path, '.lock');
  }

  /** Refuses what this release can't read as an archive. */
  check(): this {
    const marker = join(this.path, MARKER);
    if (!fs.existsSync(marker)) throw new InputError(`${this.path} is no archive; name a folder that --archive wrote`);
    const format = Number(/"format"\s*:\s*(\d+)/.exec(fs.readFileSync(marker, 'utf8'))?.[1]);
    if (!(format >= 1)) throw new InputError(`${marker} is damaged; restore it from a backup`);
    if (format > FORMAT) {
      throw new InputError(
        `${this.path} has format ${format}, and this release reads up to ${FORMAT}; upgrade plugwatch`,
      );
    }
    return this;
  }

  /** Makes the archive if the folder is new or empty, and becomes its one writer. */
  claim(): void {
    try {
      fs.mkdirSync(this.path, { recursive: true });
      fs.accessSync(this.path, fs.constants.W_OK);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      throw new InputError(`can't use ${this.path} as an archive (${code}); name a folder that you may write`);
    }
    const names = namesIn(this.path);
    if (!names.includes(MARKER)) {
      const other = names.find((name) => !HARMLESS.includes(name));
      if (other) throw new InputError(`${this.path} holds ${other} and is no archive; name a new or empty folder`);
      writeAtomically(join(this.path, MARKER), `${JSON.stringify({ format: FORMAT })}\n`);
    }
    this.check();
    if (fs.existsSync(this.#lock)) {
      const pid = Number(fs.readFileSync(this.#lock, 'utf8'));
      if (isRunning(pid)) {
        throw new InputError(
          `process ${pid} is writing ${this.path}; stop it, or if it is no job, delete ${this.#lock}`,
        );
      }
      this.release();
    }
    fs.writeFileSync(this.#lock, `${process.pid}`, { flag: 'wx' });
    fs.mkdirSync(this.spool, { recursive: true });
    syncFolder(this.path);
  }

  release(): void {
    fs.rmSync(this.#lock, { force: true });
  }

  /** Oldest first. */
  days(table: Table): Day[] {
    return namesIn(join(this.path, table))
      .filter((name) => /^day=\d{4}-\d\d-\d\d$/.test(name))
      .map((name) => ({ path: join(this.path, table, name), start: Date.parse(name.slice(4)) }));
  }

  files(day: Day): (Span & { path: string })[] {
    return namesIn(day.path)
      .flatMap((name) => {
        const [, from, to] = /^(-?\d+)_(\d+)\.parquet$/.exec(name) ?? [];
        return from ? [{ path: join(day.path, name), from: Number(from), to: Number(to) }] : [];
      })
      .sort((a, b) => a.from - b.from);
  }

  /** The name follows from the content, so putting a file again after a crash changes nothing. */
  put(table: Table, dayStart: number, { from, to }: Span, bytes: Uint8Array): void {
    const day = join(this.path, table, `day=${new Date(dayStart).toISOString().slice(0, 10)}`);
    if (fs.mkdirSync(day, { recursive: true })) for (const parent of [dirname(day), this.path]) syncFolder(parent);
    writeAtomically(join(day, `${from}_${to}.parquet`), bytes);
  }

  /** Deletes the days that ended by `time`. */
  expire(time: number): void {
    for (const day of TABLES.flatMap((table) => this.days(table))) {
      if (day.start + DAY_MS <= time) fs.rmSync(day.path, { recursive: true });
    }
  }
}
