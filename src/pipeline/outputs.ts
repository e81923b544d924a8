import type { BaseContext } from '../dstream/context.js';
import type { Sink } from '../sinks/sink.js';

export type Output = Pick<Sink<unknown>, 'name' | 'progress' | 'reopen' | 'close'>;

/** A job's sinks, as far as the checkpoint and the job's end are concerned. */
export class Outputs {
  readonly all: Output[] = [];
  readonly #context: BaseContext;
  readonly #notice: (message: string) => void;
  readonly #restored = new Set<Output>();

  constructor(context: BaseContext, notice: (message: string) => void) {
    this.#context = context;
    this.#notice = notice;
    context.controls.afterBatch.push(() => this.#commitIfAwaited());
  }

  add(output: Output): void {
    this.all.push(output);
    const { progress } = output;
    if (!progress) return;
    this.#context.addCheckpointed(output.name ?? 'out', {
      ...progress,
      restore: (saved) => {
        this.#restored.add(output);
        progress.restore(saved);
      },
    });
  }

  /** Call once a checkpoint has been resumed. Those that are new to it may refuse to replace a file. */
  restoreNewOnes(): void {
    for (const output of this.all) if (!this.#restored.has(output)) output.progress?.restore(undefined);
  }

  /** A failure is only told, since the next write meets it again. */
  reopen(): void {
    for (const output of this.all) output.reopen?.().catch((error: Error) => this.#notice(error.message));
    this.#commitIfAwaited();
  }

  #commitIfAwaited(): void {
    if (this.all.some(({ progress }) => progress?.awaitsCommit?.())) this.#context.controls.commitSoon();
  }
}
