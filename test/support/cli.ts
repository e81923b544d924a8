// Runs the built command as a child process. Whatever a test starts is ended when that test finishes.
import { spawn } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const BINARY = fileURLToPath(new URL('../../dist/plugwatch.js', import.meta.url));

/**
 * Starts any program. `input` is its whole stdin; without it, stdin stays open as `child.stdin`. With `detached`,
 * the program leads a process group, and `kill` reaches its children too, as Ctrl-C does.
 */
export function launch(command, args, { input, ...options } = {}) {
  const child = spawn(command, args.map(String), options);
  const text = { stdout: '', stderr: '' };
  const watchers = new Set();
  let closed = false;
  const tell = () => {
    for (const watcher of watchers) watcher();
  };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (chunk) => {
      text[name] += chunk;
      tell();
    });
  }
  // A program may exit without reading all of its input.
  child.stdin.on('error', () => {});
  if (input !== undefined) child.stdin.end(input);

  const exited = new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (status, signal) => {
      closed = true;
      tell();
      resolve({ status, signal, ...text });
    });
  });

  function kill(signal = 'SIGINT') {
    if (closed) return exited;
    try {
      if (options.detached) process.kill(-child.pid, signal);
      else child.kill(signal);
    } catch (error) {
      if (error.code !== 'ESRCH') throw error;
    }
    return exited;
  }
  onTestFinished(() => kill('SIGKILL'));

  /** Resolves with the match when the stream's text so far matches, and rejects if it can no longer. */
  function waitFor(pattern, stream = 'stderr', timeout = 30_000) {
    return new Promise((resolve, reject) => {
      const finish = (settle, value) => {
        watchers.delete(look);
        clearTimeout(timer);
        settle(value);
      };
      const fail = (why) => finish(reject, new Error(`${why} before ${pattern} on ${stream}; stderr:\n${text.stderr}`));
      const timer = setTimeout(fail, timeout, `${timeout} ms passed`);
      function look() {
        const match = pattern.exec(text[stream]);
        if (match) finish(resolve, match);
        else if (closed) fail('the program ended');
      }
      watchers.add(look);
      look();
    });
  }

  return { child, text, exited, kill, waitFor };
}

/** Starts `plugwatch ...args`. */
export const start = (args, options) => launch(process.execPath, [BINARY, ...args], options);

/** Runs `plugwatch ...args` to its end, and gives `{ status, signal, stdout, stderr }`. */
export const run = (args, options) => start(args, { input: '', ...options }).exited;

/** The first port of a sender, once it listens. */
export const portOf = async (sender) => Number((await sender.waitFor(/listening on 127\.0\.0\.1:(\d+)\D/))[1]);

/** Starts `plugwatch send`, by default on free ports and at full speed, and waits until it listens. */
export async function startSender(file, { port = 0, speed = 'max', sockets = 2, args = [], ...options } = {}) {
  const sender = start(['send', file, '--port', port, '--speed', speed, '--sockets', sockets, ...args], options);
  const first = await portOf(sender);
  return { ...sender, port: first, url: `replay://127.0.0.1:${first}` };
}

/** Starts `plugwatch receive` on the given sources, with no HTTP server. */
export const startReceiver = (urls, args = []) =>
  start(['receive', ...[urls].flat().flatMap((url) => ['--from', url]), '--http', 'off', ...args]);

/** `{ window: '1h', keepZeros: true }` as `['--window', '1h', '--keep-zeros']`: the oracle's options as flags. */
export const flags = (options) =>
  Object.entries(options).flatMap(([name, value]) => {
    const flag = `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
    return value === false ? [] : value === true ? [flag] : [flag, value];
  });

/** The outcome counts in a run's summary. Throws if there is none, or if they do not add up to its rows. */
export function outcomes(stderr) {
  const summary = [...stderr.matchAll(/^(\d+) rows?: (.*)$/gm)].at(-1);
  if (!summary) throw new Error(`no summary in:\n${stderr}`);
  const counts = [...summary[2].matchAll(/(\d+) ([a-z]+)/g)].map(([, count, name]) => [name, Number(count)]);
  if (counts.reduce((total, [, count]) => total + count, 0) !== Number(summary[1])) {
    throw new Error(`the counts do not add up: ${summary[0]}`);
  }
  return Object.fromEntries(counts);
}
