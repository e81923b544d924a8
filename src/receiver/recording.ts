import type { Source } from '../dstream/source.js';
import { untilAborted } from '../dstream/until-aborted.js';
import type { SourceFactory } from '../pipeline/source.js';
import { hasLoad } from '../readings/marks.js';
import { omitRows, type Rows } from '../readings/rows.js';
import type { Input } from '../recordings/input/input.js';
import { type OnProgress, watchPass } from '../recordings/progress.js';
import { formAt, type RecordingPosition, readRecording } from '../recordings/recording.js';

/** A recording, as fast as the job takes it. */
export function recordingSource(input: Input, workers: number = 0, onProgress?: OnProgress): SourceFactory {
  return ({ counters, doneUntil }): Source<Rows, RecordingPosition> => ({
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
      for await (const { chunk, future, position } of untilAborted(chunks, output.signal)) {
        input.release?.(position.offset);
        pass?.add(chunk);
        counters.account(chunk, input.name, position.line);
        counters.counts.future += future.filter((index) => index >= position.done).length;
        await output.push(omitRows(chunk.rows, future, position.done), { ...position, done: chunk.rows.keys.length });
        hasLoads ||= hasLoad(chunk.rows.values);
        inHand.delete(chunk.rows);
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
