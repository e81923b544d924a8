// The parts of kafkajs's inside that plugwatch uses: a connection with its TLS and login, and the wire formats of requests.
// That is why package.json pins its version. Its producer, consumer and retries are not used.
import { createRequire } from 'node:module';
import type { Socket } from 'node:net';
import type { AssignerProtocol as Assignments } from 'kafkajs';
import type { Security } from './security.js';

const require = createRequire(import.meta.url);

export interface Encoder {
  writeInt8(value: number): Encoder;
  writeInt16(value: number): Encoder;
  writeInt32(value: number): Encoder;
  writeInt64(value: number): Encoder;
  writeUVarInt(value: number): Encoder;
  writeString(value: string | null): Encoder;
  writeBytes(value: Buffer): Encoder;
  writeUVarIntString(value: string): Encoder;
}

export interface Decoder {
  readInt16(): number;
  readInt32(): number;
  readInt64(): bigint;
  readUVarInt(): number;
  readString(): string;
  readUVarIntString(): string | null;
  readBytes(): Buffer | null;
}

/** A request, and how its answer is read. `parse` throws the errors that the answer holds. */
export interface Exchange {
  readonly request: { apiKey: number; apiVersion: number; apiName: string; encode(): Promise<Encoder> };
  readonly response: { decode(bytes: Buffer): Promise<unknown>; parse(decoded: unknown): Promise<unknown> };
}

/** By API key. */
export type Versions = Record<number, { readonly maxVersion: number }>;

export interface Connection {
  readonly socket?: Socket;
  connect(): Promise<unknown>;
  isConnected(): boolean;
  setVersions(versions: Versions): void;
  setSupportAuthenticationProtocol(isSupported: boolean): void;
  authenticate(): Promise<void>;
  send(exchange: Exchange): Promise<unknown>;
  rejectRequests(error: Error): void;
  disconnect(): Promise<unknown>;
}

// With nothing to send, each connection would set a timer for a time in the past, over and over: a thousand
// wake-ups a second, and a warning from newer versions of Node.
const queue = require('kafkajs/src/network/requestQueue').prototype;
const schedule: () => void = queue.scheduleCheckPendingRequests;
queue.scheduleCheckPendingRequests = function (this: { pending: unknown[] }): void {
  if (this.pending.length > 0) schedule.call(this);
};

const { requests, lookup } = require('kafkajs/src/protocol/requests');
const apiKeys = require('kafkajs/src/protocol/requests/apiKeys');
const LibraryConnection: new (options: object) => Connection = require('kafkajs/src/network/connection');
const socketFactory: unknown = require('kafkajs/src/network/socketFactory')();
/** Its log is off: it would go to stdout, among the results, and may hold what was sent. */
const logger = {
  namespace: (): object => logger,
  debug(): void {},
  info(): void {},
  warn(): void {},
  error(): void {},
};

export const Encoder: new () => Encoder = require('kafkajs/src/protocol/encoder');
export const Decoder: new (bytes: Buffer) => Decoder = require('kafkajs/src/protocol/decoder');
export const AssignerProtocol: typeof Assignments = require('kafkajs/src/consumer/assignerProtocol');
export const errorOf: (code: number) => Error = require('kafkajs/src/protocol/error').createErrorFromCode;
export const murmur2: (key: Buffer) => number = require('kafkajs/src/producer/partitioners/default/murmur2');

/** Its caller keeps the time of requests. */
export function createConnection(
  host: string,
  port: number,
  security: Security,
  connectionTimeout: number,
): Connection {
  const common = { logger, socketFactory, clientId: 'plugwatch', enforceRequestTimeout: false };
  return new LibraryConnection({ ...security, ...common, host, port, connectionTimeout });
}

export const versionsExchange = (): Exchange => requests.ApiVersions.protocol({ version: 0 })();

/** In the latest version that both sides know. */
export function libraryExchange(name: string, versions: Versions, fields: object): Exchange {
  return lookup(versions)(apiKeys[name], requests[name])(fields);
}

/** Throws the error that a code in an answer stands for, if any. */
export function checkCode(code: number): void {
  if (code !== 0) throw errorOf(code);
}
