import { copyFile, mkdtemp, readdir, realpath, rm, symlink, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { Level } from 'level';

// Merely opening a LevelDB database rewrites some of its files, and a refused run must change nothing. So both the
// lock and the first reading go through a temporary database whose files are links to the real ones.

export type Database = Level<string, Buffer>;

/** Few open tables, since LevelDB maps each into memory. Readings hardly compress. */
export function databaseAt(path: string, createIfMissing: boolean): Database {
  return new Level(path, {
    valueEncoding: 'buffer',
    createIfMissing,
    compression: false,
    maxOpenFiles: 74,
    cacheSize: 0,
  });
}

/** The system's lock does not tell apart two holders in one process. */
const heldHere = new Set<string>();

/** Takes the system's lock on a file, which ends with the process however that ends. Returns the release. */
export async function lockFile(path: string, inUse: Error): Promise<() => Promise<void>> {
  await writeFile(path, '', { flag: 'wx' }).catch((error) => error.code === 'EEXIST' || Promise.reject(error));
  const real = await realpath(path);
  if (heldHere.has(real)) throw inUse;
  heldHere.add(real);
  try {
    const holder = await inTemporaryFolder(async (folder) => {
      await linkOrCopy(real, join(folder, 'LOCK'));
      const database = databaseAt(folder, true);
      await database.open();
      return database;
    });
    return () => holder.close().finally(() => heldHere.delete(real));
  } catch (error) {
    heldHere.delete(real);
    throw ((error as Error).cause as NodeJS.ErrnoException)?.code === 'LEVEL_LOCKED' ? inUse : error;
  }
}

/** Every entry of a database, or none if it was never completely made. */
export async function readUntouched(path: string): Promise<[string, Buffer][]> {
  const names = await readdir(path).catch((): string[] => []);
  if (!names.includes('CURRENT')) return [];
  return inTemporaryFolder(async (folder) => {
    for (const name of names) {
      // LevelDB reads a table by its old ending too, but never writes to that name, so the real one is safe.
      if (name.endsWith('.ldb')) await linkOrCopy(resolve(path, name), join(folder, name.replace('.ldb', '.sst')));
      else if (/^(CURRENT|MANIFEST-\d+|\d+\.log)$/.test(name)) await copyFile(join(path, name), join(folder, name));
    }
    const database = databaseAt(folder, false);
    try {
      await database.open();
      return await database.iterator({ highWaterMarkBytes: 8 << 20 }).all();
    } finally {
      await database.close();
    }
  });
}

async function linkOrCopy(target: string, path: string): Promise<void> {
  await symlink(target, path).catch(() => copyFile(target, path));
}

async function inTemporaryFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = await mkdtemp(join(tmpdir(), 'plugwatch-'));
  try {
    return await work(folder);
  } finally {
    await rm(folder, { recursive: true, force: true }).catch(() => {});
  }
}
