import type { PlugStates } from '../plug-states.js';

const SAMPLES = 60;
const STEP_MS = 10_000;
const MOST_CELLS = 8 << 20;

/** Each plug's last load as it stood every ten seconds, or every batch if that is longer. */
export class RecentLoads {
  readonly #samples: { time: number; loads: Float32Array }[] = [];

  get times(): number[] {
    return this.#samples.map(({ time }) => time);
  }

  /** In milliwatts, to seven digits. Undefined before the plug was first seen, and once its held load has ended. */
  of(plug: number): (number | undefined)[] {
    return this.#samples.map(({ loads }) => (Number.isNaN(loads[plug]) ? undefined : loads[plug]));
  }

  forget(plugs: readonly number[]): void {
    for (const { loads } of this.#samples) for (const plug of plugs) loads[plug] = Number.NaN;
  }

  add(time: number, { lastLoad, seenBefore }: PlugStates, hasLapsed?: (plug: number) => boolean): void {
    // Time has been set back.
    while ((this.#samples.at(-1)?.time ?? -Infinity) > time) this.#samples.pop();
    if (time < (this.#samples.at(-1)?.time ?? -Infinity) + STEP_MS) return;
    const loads = new Float32Array(lastLoad);
    for (let plug = 0; plug < loads.length; plug++)
      if (seenBefore[plug] === 0 || hasLapsed?.(plug)) loads[plug] = Number.NaN;
    this.#samples.push({ time, loads });
    while (this.#samples.length > Math.min(SAMPLES, MOST_CELLS / loads.length)) this.#samples.shift();
  }
}
