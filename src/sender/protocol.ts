import { createHmac } from 'node:crypto';
import * as z from 'zod/mini';
import type { Holding } from '../readings/holds.js';
import { MAX_SOCKETS } from '../readings/limits.js';
import type { RecordingPosition } from '../recordings/recording.js';

/**
 * The replay protocol. Each message is one line: `#` and JSON. A client that opens with a greeting gets
 * messages; one that says nothing gets plain lines. docs/sources.md describes a whole exchange.
 */
export const PROTOCOL_VERSION = 1;
export const MAX_MESSAGE_BYTES = 4096;
const MAX_FRAME_BYTES = 64 << 20;

const count = z.int().check(z.gte(0));
const byteCount = count.check(z.lte(MAX_FRAME_BYTES));
const position: z.ZodMiniType<RecordingPosition> = z.object({
  offset: count,
  length: byteCount,
  check: count,
  line: count,
  row: count,
  guard: z.object({ time: z.nullable(z.number()), wrongLead: z.nullable(z.number()) }),
  done: count,
  marks: z.optional(count),
});
const length = z.optional(z.number().check(z.gt(0)));
const holding: z.ZodMiniType<Holding> = z.object({ holdsAll: z.boolean(), maxGap: length, step: length });

const clientMessage = z.discriminatedUnion('type', [
  // `session` is the same on all of one receiver's sockets.
  z.object({
    type: z.literal('greeting'),
    version: count,
    session: z.string(),
    proof: z.optional(z.string()),
    from: z.optional(position),
    // Whether the receiver knows marks.
    marks: z.optional(z.boolean()),
  }),
  z.object({ type: z.literal('ack'), offset: count, end: z.boolean() }),
]);

const senderMessage = z.discriminatedUnion('type', [
  z.object({
    type: z.literal('welcome'),
    sockets: count.check(z.lte(MAX_SOCKETS)),
    index: count,
    holding: z.optional(holding),
  }),
  z.object({ type: z.literal('busy') }),
  z.object({ type: z.literal('refused'), reason: z.string() }),
  // `bytes` of lines follow. Every socket gets each frame, and `first` is the one that has the frame's first row.
  z.object({ type: z.literal('rows'), bytes: byteCount, first: count, future: z.boolean(), position }),
  // No row before `time` is next.
  z.object({ type: z.literal('time'), time: z.number() }),
  z.object({ type: z.literal('end') }),
]);

export type ClientMessage = z.infer<typeof clientMessage>;
export type SenderMessage = z.infer<typeof senderMessage>;
export type Greeting = Extract<ClientMessage, { type: 'greeting' }>;

/** Shows that a receiver has the token, without giving it to a server that does not. */
export function proofOf(token: string, session: string): string {
  return createHmac('sha256', token).update(`replay ${session}`).digest('hex');
}

export function encode(message: ClientMessage | SenderMessage): string {
  return `#${JSON.stringify(message)}\n`;
}

export const decodeClientMessage = (line: string): ClientMessage | undefined => decode(clientMessage, line);
export const decodeSenderMessage = (line: string): SenderMessage | undefined => decode(senderMessage, line);

function decode<Message>(schema: z.ZodMiniType<Message>, line: string): Message | undefined {
  try {
    return line.startsWith('#') ? schema.parse(JSON.parse(line.slice(1))) : undefined;
  } catch {
    return undefined;
  }
}
