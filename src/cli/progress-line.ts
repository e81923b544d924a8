import type { OnProgress, Progress } from '../recordings/progress.js';
import { formatInstant } from '../sinks/table.js';
import { withStatus } from './terminal.js';

/** A pace is not told from less than this, and is that of about the last `RECENT_MS`. */
const LEAST_MS = 1000;
const RECENT_MS = 20_000;

/** Spells a run's progress, with the time that is left of its present step. */
export class ProgressLine {
  #step: string | undefined;
  #samples: { readonly at: number; readonly share: number }[] = [];

  /** @param now in milliseconds. */
  text({ step, share, rows, time }: Progress, now: number): string {
    if (step !== this.#step) [this.#step, this.#samples] = [step, []];
    const figures =
      share === undefined
        ? [rows && `${rows.toLocaleString('en')} rows`, time !== undefined && `at ${formatInstant(time)}`]
        : [`${Math.min(99, Math.floor(100 * share))}%`, this.#timeLeft(share, now)];
    return [step, ...figures].filter(Boolean).join('  ');
  }

  #timeLeft(share: number, now: number): string | undefined {
    const samples = this.#samples;
    // Nothing done yet may be a resumed run that has yet to find its place, which says nothing of the pace.
    if (share > 0) samples.push({ at: now, share });
    while (samples[1]?.at <= now - RECENT_MS && samples[1].share < share) samples.shift();
    const [first] = samples;
    if (!first || now - first.at < LEAST_MS || share <= first.share) return undefined;
    return `${roughly(((1 - share) * (now - first.at)) / (share - first.share))} left`;
  }
}

function roughly(milliseconds: number): string {
  const seconds = Math.max(1, Math.ceil(milliseconds / 1000));
  if (seconds < 60) return `${seconds}s`;
  if (seconds < 600) return `${Math.floor(seconds / 60)}m ${seconds % 60}s`;
  const minutes = Math.round(seconds / 60);
  return minutes < 60 ? `${minutes}m` : `${Math.floor(minutes / 60)}h ${minutes % 60}m`;
}

/** Shows what `work` last told of its progress. Where no line can be shown, it is given nothing to tell. */
export function withProgress<T>(work: (onProgress?: OnProgress) => Promise<T>): Promise<T> {
  if (!process.stderr.isTTY) return work();
  const line = new ProgressLine();
  let latest: Progress = { step: 'opening' };
  const running = work((progress) => {
    latest = progress;
  });
  return withStatus(() => line.text(latest, performance.now()), running);
}

/** Whether one of these inputs or outputs is the terminal itself, on which a line would mix with their text. */
export function usesTerminal(inputs: readonly unknown[] = [], outputs: readonly (string | undefined)[] = []): boolean {
  const isTyped = process.stdin.isTTY && inputs.some((input) => input === '-' || input === '/dev/stdin');
  return isTyped || outputs.some((path) => /^\/dev\/(std|tty|pts\/|fd\/[12]$)/.test(path ?? ''));
}
