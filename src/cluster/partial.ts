import type { Change } from '../models/model.js';
import { noOutcomes, OUTCOMES, type OutcomeCounts } from '../readings/outcomes.js';
import type { VarintReader, VarintWriter } from './varints.js';

/** The names of some plugs, which a worker numbers in the order in which it meets them. */
export interface Names {
  /** The number of the first. 0 starts the numbering anew, and `undefined` means that it holds for one partial alone. */
  readonly first: number | undefined;
  /** Each plug's house, household and plug, as texts. */
  readonly bytes: Buffer;
}

/** What one batch of one partition adds to the whole. */
export interface Partial {
  /** Of the settings that it was made under. */
  readonly fingerprint: number;
  /** The batch's end, in Unix milliseconds. */
  readonly end: number;
  /** The rows since the partial before. */
  readonly counts: OutcomeCounts;
  readonly entering: Change;
  /** For each window, shortest first. */
  readonly leaving: readonly Change[];
  readonly names: Names;
  /**
   * The plugs whose readings in a window have changed, by rising number. For each series and then each of these plugs,
   * its level's numerator and denominator, which is 0 with no reading in the window.
   */
  readonly levels: { readonly keys: Int32Array; readonly quotients: Float64Array };
  /** Plugs that have lately been heard: their last load, and how many milliseconds before `end` that was. */
  readonly heard: { readonly keys: Int32Array; readonly ages: Float64Array; readonly loads: Int32Array };
}

/** Format 2, which docs/scaling.md describes. */
export function writePartial(out: VarintWriter, partial: Partial): void {
  const { fingerprint, end, counts, entering, leaving, names, levels, heard } = partial;
  out.number(fingerprint);
  out.number(end);
  for (const outcome of OUTCOMES) out.number(counts[outcome]);
  out.number(1 + leaving.length);
  for (const { count, sum, values } of [entering, ...leaving]) {
    out.number(count);
    out.text(`${sum}`);
    out.integers(values);
  }
  out.number(names.first ?? 0);
  out.raw(names.bytes);
  out.integers(levels.keys, true);
  out.numbers(levels.quotients);
  out.integers(heard.keys, true);
  out.numbers(heard.ages);
  out.integers(heard.loads);
}

export function readPartial(input: VarintReader): Partial {
  const { fingerprint, end, counts } = readHead(input);
  const [entering, ...leaving] = input.list(() => ({
    count: input.number(),
    sum: BigInt(input.text()),
    values: input.integers(),
  }));
  const names = { first: input.number(), bytes: input.raw() };
  const levels = { keys: input.integers(true), quotients: input.numbers() };
  const heard = { keys: input.integers(true), ages: input.numbers(), loads: input.integers() };
  return { fingerprint, end, counts, entering, leaving, names, levels, heard };
}

/** It is the same in both formats. */
export function readHead(input: VarintReader): Pick<Partial, 'fingerprint' | 'end' | 'counts'> {
  const [fingerprint, end, counts] = [input.number(), input.number(), noOutcomes()];
  for (const outcome of OUTCOMES) counts[outcome] = input.number();
  return { fingerprint, end, counts };
}
