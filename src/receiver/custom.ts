import type { Source, SourceOutput } from '../dstream/source.js';
import { iterableSource } from '../dstream/sources/iterable.js';
import { type Reading, readObject } from '../formats/reading-object.js';
import type { SourceContext, SourceFactory } from '../pipeline/source.js';
import type { GuardState } from '../readings/clock-guard.js';
import { type DeviceMap, devicePlacer } from '../readings/devices.js';
import type { Origin, PlugName } from '../readings/plug-registry.js';
import type { Problem } from '../readings/row-counters.js';
import { columnsOf, NO_ROWS, type Row, type Rows } from '../readings/rows.js';
import { LiveRows } from './live-rows.js';

/** A source of your own: an iterable of readings, or the library's `Source`, which can also resume. */
export type CustomSource = AsyncIterable<Reading> | Iterable<Reading> | Source<readonly Reading[]>;

interface Position {
  readonly guard: GuardState;
  /** The user's. */
  readonly own: unknown;
}

export function customSource(given: CustomSource, devices: DeviceMap): SourceFactory {
  const source = 'run' in given ? given : { ...iterableSource(given), name: 'an iterable' };
  return (context) => new CustomRows(source, devicePlacer(devices), context);
}

/** Turns a user's readings into rows, which then pass the same checks as any other source's. */
class CustomRows implements Source<Rows, Position> {
  readonly name: string;
  readonly id: string;
  readonly resumable: boolean | undefined;
  readonly checksPosition: boolean | undefined;
  readonly #source: Source<readonly Reading[]>;
  readonly #place: (origin: Origin) => PlugName;
  readonly #context: SourceContext;
  #read = 0;

  constructor(source: Source<readonly Reading[]>, place: (origin: Origin) => PlugName, context: SourceContext) {
    this.name = source.name;
    this.id = `custom/${source.id ?? source.name}`;
    this.resumable = source.resumable;
    this.checksPosition = source.checksPosition;
    this.#source = source;
    this.#place = place;
    this.#context = context;
  }

  get connected(): boolean | undefined {
    return this.#source.connected;
  }

  async run(output: SourceOutput<Rows, Position>): Promise<void> {
    const live = new LiveRows<unknown>(this.name, this.#context, output.position?.guard, (rows, guard, own) =>
      output.push(rows, { guard, own: own ?? output.position?.own }),
    );
    let latest = output.position?.own;
    try {
      await this.#source.run({
        signal: output.signal,
        get position(): unknown {
          return latest;
        },
        push: (readings, position) => {
          latest = position ?? latest;
          return live.push(this.#rowsOf(readings), position);
        },
        advance(time): void {
          live.flush();
          output.advance(time);
        },
      });
      // Its last rows may still wait for the job's time to be set back.
      await live.push(NO_ROWS);
    } finally {
      live.flush();
    }
  }

  acknowledge({ own }: Position): void {
    if (own !== undefined) this.#source.acknowledge?.(own);
  }

  #rowsOf(readings: readonly Reading[]): Rows {
    const { counters } = this.#context;
    const list: Row[] = [];
    const problems: Problem[] = [];
    for (const [i, given] of readings.entries()) {
      const line = readObject(given, this.#place);
      if (line.kind === 'invalid') problems.push({ line: i + 1, cause: line.cause });
      if (!('reading' in line)) continue;
      const { reading } = line;
      list.push({ time: reading.time, key: counters.registry.intern(reading), value: reading.milliwatts });
    }
    const rows = columnsOf(list);
    counters.registry.limit.countRows(list.length);
    counters.account(
      { rows, problems, skipped: { work: 0, invalid: problems.length, unavailable: 0 } },
      this.name,
      this.#read,
    );
    counters.sayProblems();
    this.#read += readings.length;
    return rows;
  }
}
