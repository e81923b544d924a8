import { PassingError } from './failures.js';
import { type Connection, createConnection, type Versions, versionsExchange } from './library.js';
import { type Answer, type BrokerAddress, exchangeOf, type Fields, type RequestName } from './requests.js';
import type { Security } from './security.js';

const CONNECT_MS = 10_000;

export const addressOf = ({ host, port }: BrokerAddress): string => `${host}:${port}`;

/** One socket to one broker. It is opened by the first request, and never again. */
export class BrokerConnection {
  readonly #address: string;
  readonly #connection: Connection;
  /** Each fails one request that is under way. */
  readonly #pending = new Set<(error: Error) => void>();
  #versions: Promise<Versions> | undefined;
  #state: 'opening' | 'open' | 'closed' = 'opening';

  constructor(broker: BrokerAddress, security: Security) {
    this.#address = addressOf(broker);
    this.#connection = createConnection(broker.host, broker.port, security, CONNECT_MS);
  }

  get isClosed(): boolean {
    return this.#state === 'closed' || (this.#state === 'open' && !this.#connection.isConnected());
  }

  /** With no answer in `timeout` milliseconds, the connection is closed: a later request would wait behind this one. */
  async ask<Name extends RequestName>(name: Name, fields: Fields<Name>, timeout: number): Promise<Answer<Name>> {
    const timer = setTimeout(() => this.giveUp(), timeout);
    let fail = (_: Error): void => {};
    try {
      return await new Promise((resolve, reject) => {
        fail = reject;
        this.#pending.add(fail);
        this.#send(name, fields).then(resolve, reject);
      });
    } finally {
      clearTimeout(timer);
      this.#pending.delete(fail);
    }
  }

  giveUp(): void {
    this.close(`the broker at ${this.#address} does not answer`);
  }

  /** It waits for nothing, since a frozen broker would never agree. */
  close(reason: string = 'the connection closed'): void {
    this.#state = 'closed';
    const error = new PassingError(reason);
    for (const fail of this.#pending) fail(error);
    this.#connection.rejectRequests(error);
    // An error is what makes kafkajs clear the timer of a connection that is still being made.
    this.#connection.socket?.destroy(error);
  }

  async #send<Name extends RequestName>(name: Name, fields: Fields<Name>): Promise<Answer<Name>> {
    this.#versions ??= this.#open();
    return (await this.#connection.send(exchangeOf(name, fields, await this.#versions))) as Answer<Name>;
  }

  async #open(): Promise<Versions> {
    const connection = this.#connection;
    try {
      await connection.connect();
      connection.socket?.setNoDelay();
      const answer = (await connection.send(versionsExchange())) as {
        apiVersions: { apiKey: number; maxVersion: number }[];
      };
      const versions = Object.fromEntries(answer.apiVersions.map((one) => [one.apiKey, one]));
      connection.setVersions(versions);
      connection.setSupportAuthenticationProtocol(true);
      await connection.authenticate();
      if (this.#state === 'opening') this.#state = 'open';
      return versions;
    } catch (error) {
      // After this error has reached those who wait.
      setImmediate(() => this.close());
      this.#state = 'closed';
      throw error;
    }
  }
}
