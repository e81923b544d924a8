import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';

/** Starts the build at `root`. The promise has the process as `child`, and rejects with its stderr if it fails. */
export const plugwatch = (root, args, options) =>
  promisify(execFile)(process.execPath, [join(root, 'dist', 'plugwatch.js'), ...args], {
    timeout: 40_000,
    killSignal: 'SIGKILL',
    ...options,
  });
