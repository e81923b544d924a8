import { fstatSync } from 'node:fs';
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

/** While `work` runs, keeps a line of progress up to date below all other output, if stderr is a terminal. */
export async function withStatus<T>(status: () => string, work: Promise<T>): Promise<T> {
  if (!process.stderr.isTTY || process.env.TERM === 'dumb') return work;
  let line = '';
  let isMidLine = false;
  const draw = (): void => {
    if (isMidLine || line === '') return;
    process.stderr.write(ERASE_LINE + line);
    isStatusShown = true;
  };
  const timer = setInterval(() => {
    line = status().slice(0, (process.stderr.columns || 80) - 1);
    draw();
  }, REDRAW_MS);
  const unwatch = aroundStdout(eraseStatus, (text) => {
    // What goes into a pipe may reach the terminal at any later time, by way of `head` or a pager.
    if (!process.stdout.isTTY) return clearInterval(timer);
    isMidLine = text.at(-1) !== (typeof text === 'string' ? '\n' : 10);
    draw();
  });
  try {
    return await work;
  } finally {
    clearInterval(timer);
    unwatch();
    eraseStatus();
  }
}

/** Calls the two around each write that may show on the terminal, until the function that it returns is called. */
function aroundStdout(before: () => void, after: (text: string | Uint8Array) => void): () => void {
  const { stdout } = process;
  const { write } = stdout;
  if (stdout.isTTY || !isFileOrDevice(stdout.fd)) {
    stdout.write = (text: string | Uint8Array, ...rest: unknown[]): boolean => {
      if (text.length > 0) before();
      const hasRoom = Reflect.apply(write, stdout, [text, ...rest]);
      if (text.length > 0) after(text);
      return hasRoom;
    };
  }
  return () => {
    stdout.write = write;
  };
}

function isFileOrDevice(descriptor: number): boolean {
  const stats = fstatSync(descriptor);
  return stats.isFile() || stats.isCharacterDevice();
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
