import type { Change } from '../models/model.js';
import { InputError } from '../readings/errors.js';
import { noOutcomes, OUTCOMES, type OutcomeCounts } from '../readings/outcomes.js';
import type { PlugName } from '../readings/plug-registry.js';
import { VarintReader, VarintWriter } from './varints.js';

const VERSION = 1;

/** A plug whose levels may have changed, or that has been seen. It goes by name, since indexes are a worker's own. */
export interface PlugReport extends PlugName {
  /** For each series, its level's numerator and denominator, which is 0 with no reading in the window. Empty for no news. */
  readonly levels: readonly number[];
  /** One more than the time of its last reading; 0 for no news. */
  readonly seenBefore: number;
  readonly lastLoad: number;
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
  readonly plugs: readonly PlugReport[];
}

/** All fields in order as varints, each list after its length. docs/scaling.md describes the format. */
export function encodePartial({ fingerprint, end, counts, entering, leaving, plugs }: Partial): Buffer {
  const out = new VarintWriter();
  for (const value of [VERSION, fingerprint, end, ...OUTCOMES.map((outcome) => counts[outcome]), 1 + leaving.length]) {
    out.number(value);
  }
  for (const { count, sum, histogram } of [entering, ...leaving]) {
    out.number(count);
    out.text(`${sum}`);
    out.number(histogram.values.length);
    for (const [i, value] of histogram.values.entries()) {
      out.number(value - (histogram.values[i - 1] ?? 0));
      out.number(histogram.counts[i]);
    }
  }
  out.number(plugs.length);
  for (const { house, household, plug, levels, seenBefore, lastLoad } of plugs) {
    for (const name of [house, household, plug]) out.text(name);
    out.number(levels.length);
    for (const value of levels) out.number(value);
    out.number(seenBefore && end + 1 - seenBefore);
    if (seenBefore) out.number(lastLoad >>> 0);
  }
  return out.bytes;
}

export function decodePartial(bytes: Buffer): Partial {
  try {
    const input = new VarintReader(bytes);
    const version = input.number();
    if (version !== VERSION) throw new RangeError(`it has format ${version}, and this release reads ${VERSION}`);
    const [fingerprint, end, counts] = [input.number(), input.number(), noOutcomes()];
    for (const outcome of OUTCOMES) counts[outcome] = input.number();
    const [entering, ...leaving] = input.list(() => readChange(input));
    return { fingerprint, end, counts, entering, leaving, plugs: input.list(() => readPlug(input, end)) };
  } catch (error) {
    const mend = 'run one release throughout, and let only workers write to the partials topic';
    throw new InputError(`a partial can't be read (${(error as Error).message}); ${mend}`);
  }
}

function readChange(input: VarintReader): Change {
  const [count, sum] = [input.number(), BigInt(input.text())];
  const values: number[] = [];
  const counts = input.list(() => {
    values.push((values[values.length - 1] ?? 0) + input.number());
    return input.number();
  });
  return { count, sum, histogram: { values, counts } };
}

function readPlug(input: VarintReader, end: number): PlugReport {
  const [house, household, plug] = [input.text(), input.text(), input.text()];
  const levels = input.list(() => input.number());
  const age = input.number();
  return { house, household, plug, levels, seenBefore: age && end + 1 - age, lastLoad: age && input.number() | 0 };
}
