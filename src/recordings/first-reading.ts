import type { PlugRegistry } from '../readings/plug-registry.js';
import { renumbering } from '../readings/renumbering.js';
import type { Rows } from '../readings/rows.js';
import type { Chunk } from './chunk.js';

/** These take 128 MB. A recording with more is parsed again. */
const MAX_ROWS = 1 << 23;

/** The chunks of a recording that was read to check its order, kept so that the job need not parse it again. */
export class FirstReading {
  readonly #registry: PlugRegistry;
  #chunks: Chunk[] | undefined = [];
  #rows = 0;

  /** `registry` has the chunks' plugs. */
  constructor(registry: PlugRegistry) {
    this.#registry = registry;
  }

  add(chunk: Chunk): void {
    this.#rows += chunk.rows.keys.length;
    if (this.#rows > MAX_ROWS) this.drop();
    this.#chunks?.push(chunk);
  }

  drop(): void {
    this.#chunks = undefined;
  }

  /** The chunks with the plugs' indexes in `registry`. They are given only once, and not kept beyond that. */
  take(registry: PlugRegistry, inHand?: Set<Rows | undefined>): Iterable<Chunk> | undefined {
    const chunks = this.#chunks?.reverse();
    this.drop();
    return chunks && this.#handOver(chunks, registry, inHand);
  }

  *#handOver(chunks: Chunk[], registry: PlugRegistry, inHand?: Set<Rows | undefined>): Generator<Chunk> {
    const renumber = renumbering(this.#registry.plugs, registry);
    for (let chunk = chunks.pop(); chunk; chunk = chunks.pop()) {
      renumber(chunk.rows.keys);
      inHand?.add(chunk.rows);
      yield chunk;
    }
  }
}
