import type { Source } from '../../dstream/source.js';
import type { Input } from '../../readings/input/input.js';
import { untilAborted } from '../../readings/input/until-aborted.js';
import { type RecordingPosition, readRecording } from '../../readings/recording.js';
import { omitRows, type Rows } from '../../readings/rows.js';
import type { SourceFactory } from '../reading-stream.js';

/** A recording, as fast as the job takes it. */
export function recordingSource(input: Input, workers: number = 0): SourceFactory {
  return ({ intake }): Source<Rows, RecordingPosition> => ({
    name: input.name,
    id: 'recording',
    resumable: true,
    checksPosition: true,
    async run(output): Promise<void> {
      const from = output.position;
      const passages = readRecording(input, { registry: intake.registry, from, workers });
      for await (const { chunk, future, position } of untilAborted(passages, output.signal)) {
        input.release?.(position.offset);
        intake.account(chunk, input.name, position.line);
        intake.counts.future += future.filter((index) => index >= position.done).length;
        await output.push(omitRows(chunk.rows, future, position.done), { ...position, done: chunk.rows.keys.length });
      }
      const reached = output.position;
      if (!output.signal.aborted && !reached?.row && !reached?.done) throw intake.unusable(input.name);
    },
  });
}
