import type { Source, SourceOutput } from '../dstream/source.js';
import { untilAborted } from '../dstream/until-aborted.js';
import type { SourceFactory } from '../pipeline/source.js';
import { hasLoad } from '../readings/marks.js';
import type { OutcomeCounts } from '../readings/outcomes.js';
import { omitRows, type Rows, viewRows } from '../readings/rows.js';
import type { Input } from '../recordings/input/input.js';
import { type OnProgress, watchPass } from '../recordings/progress.js';
import { formAt, type PlacedChunk, type RecordingPosition, readRecording } from '../recordings/recording.js';
import { LentRows } from './lent-rows.js';

/** Rows that are further apart than this on average fall into many batches, and are given a piece at a time. */
const SPARSE_MS = 50;
const PIECE_ROWS = 1024;

/** A recording, as fast as the job takes it. */
export function recordingSource(input: Input, workers: number = 0, onProgress?: OnProgress): SourceFactory {
  return ({ counters, doneUntil, clock }): Source<Rows, RecordingPosition> => ({
    name: input.name,
    id: 'recording',
    resumable: true,
    checksPosition: true,
    async run(output): Promise<void> {
      const from = output.position;
      const inHand = new Set<Rows | undefined>();
      counters.holders.add(() => inHand);
      const chunks = readRecording(input, { registry: counters.registry, from, form: formAt(from), workers, inHand });
      const pass = watchPass(onProgress, 'reading', input, doneUntil);
      let hasLoads = from !== undefined;
      const lent = new LentRows(doneUntil);
      for await (const placed of untilAborted(chunks, output.signal)) {
        const { chunk, position } = placed;
        input.release?.(position.offset);
        pass?.add(chunk);
        counters.account(chunk, input.name, position.line);
        await pushChunk(placed, output, counters.counts);
        hasLoads ||= hasLoad(chunk.rows.values);
        inHand.delete(chunk.rows);
        if (clock === 'event') lent.add(chunk.rows);
      }
      inHand.clear();
      const reached = output.position;
      const rows = (reached?.row ?? 0) + (reached?.done ?? 0);
      if (output.signal.aborted || (hasLoads && rows > 0)) return;
      counters.counts.unavailable += rows;
      throw counters.unusable(input.name);
    },
  });
}

/** The job's back-pressure acts between the pieces, so few batches wait at any time. */
async function pushChunk(
  { chunk: { rows }, future, position }: PlacedChunk,
  output: SourceOutput<Rows, RecordingPosition>,
  counts: OutcomeCounts,
): Promise<void> {
  const size = rows.keys.length;
  const isSparse = rows.times[size - 1] - rows.times[0] > SPARSE_MS * size;
  let from = position.done;
  do {
    const to = isSparse ? Math.min(size, from + PIECE_ROWS) : size;
    const refuted = future.filter((index) => index >= from && index < to);
    counts.future += refuted.length;
    await output.push(omitRows(viewRows(rows, 0, to), refuted, from), { ...position, done: to });
    from = to;
  } while (from < size && !output.signal.aborted);
}
