import { randomBytes } from 'node:crypto';
import { isIP } from 'node:net';
import { ConnectionLost, connect, networkReason, Reconnector } from '../../dstream/reconnect.js';
import { InputError } from '../../readings/errors.js';
import type { BrokerAccess } from './access.js';
import type { Broker } from './broker-url.js';
import { MAX_PAYLOAD_BYTES } from './read-message.js';

/** Room for the topic and the properties. An MQTT 5 broker drops what is larger, and never sends it. */
const MAX_PACKET_BYTES = 2 * MAX_PAYLOAD_BYTES;
/** Reason codes of MQTT 3.1.1 and 5. */
const LOGIN_REFUSED = [4, 5, 134, 135, 138, 140];
const SUBSCRIPTION_REFUSED = [128, 135, 143, 158, 162];

/** The promise is back-pressure. */
type OnMessage = (topic: string, payload: Buffer, isRetained: boolean) => Promise<void>;

export const unreachable = ({ name }: Broker, reason: string): InputError =>
  new InputError(`can't reach ${name} (${reason}); check the address, and that the broker is running`);

/** Stays subscribed to a broker. It never publishes. */
export class Subscription {
  readonly #broker: Broker;
  readonly #access: BrokerAccess;
  readonly #link: Reconnector;
  #version: 4 | 5 = 5;

  constructor(broker: Broker, access: BrokerAccess, notice: (message: string) => void) {
    this.#broker = broker;
    this.#access = access;
    this.#link = new Reconnector(broker.name, notice);
  }

  get connected(): boolean {
    return this.#link.connected;
  }

  run(signal: AbortSignal, onMessage: OnMessage): Promise<void> {
    return this.#link.run(signal, () => this.#attempt(signal, onMessage));
  }

  /** The same for someone who waits for an answer: a broker that can't be reached at first is an error. */
  runIfReachable(signal: AbortSignal, onMessage: OnMessage, onReached: () => void): Promise<void> {
    let isReached = false;
    const attempt = (): Promise<void> =>
      this.#attempt(signal, onMessage, () => {
        if (!isReached) onReached();
        isReached = true;
      });
    return this.#link.run(signal, () =>
      attempt()
        // The broker has not taken MQTT 5.
        .catch((error) => (!isReached && this.#version === 4 ? attempt() : Promise.reject(error)))
        .catch((error) => {
          const reason = isReached ? undefined : networkReason(error);
          throw reason === undefined ? error : unreachable(this.#broker, reason);
        }),
    );
  }

  async #attempt(signal: AbortSignal, onMessage: OnMessage, onSubscribed?: () => void): Promise<void> {
    const [{ MqttClient }, tls] = await Promise.all([import('mqtt'), import('node:tls')]);
    const { host, isTls, filter } = this.#broker;
    const { username, password, ca } = this.#access;
    const socket = await connect(this.#broker, signal);
    const stream = isTls ? tls.connect({ socket, host, servername: isIP(host) ? undefined : host, ca }) : socket;
    const client = new MqttClient(() => stream, {
      protocolVersion: this.#version,
      clientId: `plugwatch${randomBytes(6).toString('hex')}`,
      reconnectPeriod: 0,
      connectTimeout: 10_000,
      keepalive: 30,
      properties: this.#version === 5 ? { maximumPacketSize: MAX_PACKET_BYTES } : undefined,
      username,
      // Under DEBUG=*, the library would print its packets and each string that it writes.
      password: password === undefined ? undefined : Buffer.from(password),
      log: () => {},
    });
    let isAccepted = false;
    try {
      await new Promise<never>((_, reject) => {
        const fail = (error: Error): void => reject(this.#explain(error, isAccepted));
        client.handleMessage = ({ topic, payload, retain }, done) => {
          onMessage(topic, payload as Buffer, retain).then(() => done(), reject);
        };
        client.on('error', fail).on('close', () => fail(new Error('the broker closed the connection')));
        client.on('connect', () => {
          isAccepted = true;
          client.subscribe(filter, { qos: 0 }, (error, _granted, answer) => {
            if (!error) {
              this.#link.established();
              onSubscribed?.();
            } else if (!SUBSCRIPTION_REFUSED.includes(Number(answer?.granted[0]))) fail(error);
            else reject(new InputError(`${this.#broker.name} refused the subscription; check the filter and its ACL`));
          });
        });
      });
    } catch (error) {
      // An older broker refuses MQTT 5, or just hangs up.
      const isUnanswered = !isAccepted && error instanceof ConnectionLost;
      this.#version = isUnanswered && this.#version === 5 ? 4 : 5;
      throw error;
    } finally {
      client.end(true);
      stream.destroy();
      socket.destroy();
    }
  }

  /** Tells what waiting can't mend from what it can. */
  #explain(error: Error & { code?: unknown }, isAccepted: boolean): Error {
    const { name, isTls } = this.#broker;
    const { code } = error;
    if (typeof code === 'number' && LOGIN_REFUSED.includes(code)) {
      const mend = this.#access.username === undefined ? 'set' : 'check';
      return new InputError(`${name} refused the login; ${mend} PLUGWATCH_MQTT_USERNAME and PLUGWATCH_MQTT_PASSWORD`);
    }
    if (code === 'ERR_TLS_CERT_ALTNAME_INVALID') {
      return new InputError(`the certificate of ${name} is for another host; name the broker as its certificate does`);
    }
    if (/^ERR_(SSL|TLS)_|^EPROTO$/.test(`${code}`) && !isAccepted) {
      return new InputError(
        `TLS with ${name} failed (${code}); check that the port takes TLS with no client certificate`,
      );
    }
    if (/CERT|^UNABLE_TO_|^INVALID_(CA|PURPOSE)$/.test(`${code}`) && !isAccepted) {
      return new InputError(
        `the certificate of ${name} is not trusted (${code}); renew it, or give its CA with --mqtt-ca`,
      );
    }
    if (isAccepted || typeof code === 'number') {
      return new ConnectionLost(networkReason(error as NodeJS.ErrnoException) ?? error.message);
    }
    return new ConnectionLost(`no MQTT answer; check the port, and whether it needs ${isTls ? 'mqtt' : 'mqtts'}://`);
  }
}
