import { MAX_NAME_LENGTH } from '../../../readings/limits.js';
import { parsePayload } from '../payload-json.js';
import { REASONS, type Reason } from '../reasons.js';
import { suggestPath } from './suggest-path.js';

/** For each reason apart, so that a flood of one kind does not crowd out the others. */
const MOST_TOPICS = 200;
const MOST_READ_TOPICS = 10_000;
const EXCERPT_LENGTH = 60;
/** These may hold a password or a key, or are too large to look at. */
const UNSHOWN: readonly Reason[] = ['command', 'bridge', 'discovery', 'too-large'];
/** Once a topic has given a load, these no longer explain a missing plug. */
const PASSING: readonly Reason[] = ['retained', 'no-value', 'no-power', 'unknown-json', 'repeated', 'unknown-device'];

export interface PassedTopic {
  readonly topic: string;
  readonly messages: number;
  /** The start of the latest one. */
  readonly payload?: string;
  /** Why its load can't be read. */
  readonly cause?: string;
  /** The `--mqtt-path` that would read it. */
  readonly path?: string;
}

export interface PassedGroup {
  readonly reason: Reason;
  readonly topics: readonly PassedTopic[];
  /** On topics that there was no room to list. */
  readonly unlistedMessages: number;
}

/** A copy, since a slice would keep the whole text alive. */
const excerpt = (text: string, length: number): string =>
  Buffer.from(text.length > length ? `${text.slice(0, length)}…` : text).toString();

/** The topics that gave no load, by reason, in bounded memory. */
export class PassedTopics {
  readonly #groups = new Map<Reason, { topics: Map<string, PassedTopic>; unlistedMessages: number }>();
  readonly #read = new Set<string>();

  /** In the order of the reasons. Topics that a path would read come first in theirs. */
  get groups(): PassedGroup[] {
    return (Object.keys(REASONS) as Reason[]).flatMap((reason) => {
      const { topics, unlistedMessages = 0 } = this.#groups.get(reason) ?? {};
      const sorted = [...(topics?.values() ?? [])].sort(
        (a, b) => Number(!a.path) - Number(!b.path) || (a.topic < b.topic ? -1 : 1),
      );
      return sorted.length + unlistedMessages > 0 ? [{ reason, topics: sorted, unlistedMessages }] : [];
    });
  }

  noteRead(whole: string): void {
    const topic = excerpt(whole, MAX_NAME_LENGTH);
    if (this.#read.size < MOST_READ_TOPICS) this.#read.add(topic);
    for (const reason of PASSING) this.#groups.get(reason)?.topics.delete(topic);
  }

  /** For a total that came before its channels, and perhaps not again. */
  noteEndedTotal(topic: string): void {
    if (!this.#groups.get('total')?.topics.has(excerpt(topic, MAX_NAME_LENGTH))) this.note(topic, undefined, 'total');
  }

  note(whole: string, payload: Buffer | undefined, reason: Reason, cause?: string): void {
    const topic = excerpt(whole, MAX_NAME_LENGTH);
    if (PASSING.includes(reason) && this.#read.has(topic)) return;
    const group = this.#groups.get(reason) ?? { topics: new Map<string, PassedTopic>(), unlistedMessages: 0 };
    this.#groups.set(reason, group);
    const before = group.topics.get(topic);
    const text = UNSHOWN.includes(reason) ? undefined : payload?.toString().trim();
    const path = before?.path ?? (reason === 'unknown-json' ? suggestPath(whole, parsePayload(text ?? '')) : undefined);
    // A topic that a path would read is what the user looks for, so there is more room for those.
    if (!before && group.topics.size >= (path ? 2 * MOST_TOPICS : MOST_TOPICS)) {
      group.unlistedMessages++;
      return;
    }
    const messages = (before?.messages ?? 0) + 1;
    group.topics.set(topic, { topic, messages, payload: text && excerpt(text, EXCERPT_LENGTH), cause, path });
  }
}
