import type { WindowResult } from '../models/results.js';
import type { ChangeFilter } from '../sinks/changes.js';
import type { Sink } from '../sinks/sink.js';
import type { Extension } from './extension.js';

/** Takes a batch's results. A promise is back-pressure. */
export type Deliver = (results: readonly WindowResult[]) => void | Promise<void>;

interface Readers {
  readonly extensions: readonly Extension[];
  readonly changes: ChangeFilter | undefined;
  readonly sink: Sink | undefined;
  readonly onResults: Deliver | undefined;
  setBackBy(): number;
}

/** The way of results to the extensions, then through the filter to the sink and the listener. None if no one reads them. */
export function delivery({ extensions, changes, sink, onResults, setBackBy }: Readers): Deliver | undefined {
  const takers = extensions.filter((extension) => extension.takeResults);
  const emitted = (results: readonly WindowResult[]): readonly WindowResult[] =>
    changes ? results.map((result) => changes.apply(result)) : results;
  if (takers.length === 0 && !onResults && !changes) return sink && ((results) => sink.write(results, setBackBy()));
  return async (results) => {
    for (const extension of takers) await extension.takeResults?.(results);
    const rows = emitted(results);
    await sink?.write(rows, setBackBy());
    if (onResults) await onResults(rows);
  };
}
