import { isatty } from 'node:tty';
import { printable } from '../readings/errors.js';

const ERASE_LINE = '\r\x1b[K';
const REDRAW_MS = 250;
let isStatusShown = false;

function eraseStatus(): void {
  if (isStatusShown) process.stderr.write(ERASE_LINE);
  isStatusShown = false;
}

/** One line for the person who runs the command. */
export function notice(message: string): void {
  eraseStatus();
  process.stderr.write(`${printable(message)}\n`);
}

/** While `work` runs, keeps a line of progress up to date, if stderr is a terminal. */
export async function withStatus<T>(status: () => string, work: Promise<T>): Promise<T> {
  if (!process.stderr.isTTY) return work;
  const timer = setInterval(() => {
    process.stderr.write(ERASE_LINE + status().slice(0, (process.stderr.columns || 80) - 1));
    isStatusShown = true;
  }, REDRAW_MS);
  try {
    return await work;
  } finally {
    clearInterval(timer);
    eraseStatus();
  }
}

/**
 * Aborted by the first Ctrl-C or SIGTERM. A second one ends the process at once. With `reopen`, SIGHUP calls that, as
 * logrotate expects, unless it means that the terminal has gone.
 */
export function interruption(reopen?: () => void): AbortSignal {
  const controller = new AbortController();
  let firstAt = 0;
  const interrupt = (): void => {
    firstAt ||= performance.now();
    // npm passes a terminal's Ctrl-C on, so one key press arrives twice.
    if (performance.now() - firstAt > 500) process.exit(130);
    controller.abort();
  };
  process.on('SIGINT', interrupt).on('SIGTERM', interrupt);
  const terminals = [1, 2].filter(isatty);
  if (reopen) process.on('SIGHUP', () => (terminals.every(isatty) ? reopen() : controller.abort()));
  return controller.signal;
}
