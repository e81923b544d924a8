import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

/** A new empty folder, removed when the test finishes. */
export function tempFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'plugwatch-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  return folder;
}

/** The path of a new file with the given text or bytes, removed when the test finishes. */
export function tempFile(content, name = 'readings.csv') {
  const path = join(tempFolder(), name);
  writeFileSync(path, content);
  return path;
}
