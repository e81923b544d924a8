import { randomBytes } from 'node:crypto';
import { isIP } from 'node:net';
import type { IClientOptions, MqttClient } from 'mqtt';
import { ConnectionLost, connect, networkReason } from '../../dstream/reconnect.js';
import { InputError } from '../../readings/errors.js';
import type { BrokerAccess } from './access.js';
import type { BrokerAddress } from './broker-url.js';
import { MAX_PAYLOAD_BYTES } from './read-message.js';

/** Room for the topic and the properties. An MQTT 5 broker drops what is larger, and never sends it. */
const MAX_PACKET_BYTES = 2 * MAX_PAYLOAD_BYTES;
/** Reason codes of MQTT 3.1.1 and 5. */
const LOGIN_REFUSED = [4, 5, 134, 135, 138, 140];

/** What is done on a connection. It lasts until this settles, and `lost` is aborted if the connection ends first. */
export type Session = (client: MqttClient, lost: AbortSignal) => Promise<void>;

/** Makes connections to a broker, one at a time, in the version of MQTT that it speaks. */
export class Connector {
  version: 4 | 5 = 5;
  readonly #broker: BrokerAddress;
  readonly #access: BrokerAccess;

  constructor(broker: BrokerAddress, access: BrokerAccess) {
    this.#broker = broker;
    this.#access = access;
  }

  /** Rejects with an InputError for what waiting can't mend. */
  async during(signal: AbortSignal, session: Session, will?: IClientOptions['will']): Promise<void> {
    const [{ MqttClient }, tls] = await Promise.all([import('mqtt'), import('node:tls')]);
    const { host, isTls } = this.#broker;
    const { username, password, ca } = this.#access;
    const socket = await connect(this.#broker, signal);
    const stream = isTls ? tls.connect({ socket, host, servername: isIP(host) ? undefined : host, ca }) : socket;
    const client = new MqttClient(() => stream, {
      protocolVersion: this.version,
      clientId: `plugwatch${randomBytes(6).toString('hex')}`,
      reconnectPeriod: 0,
      connectTimeout: 10_000,
      keepalive: 30,
      properties: this.version === 5 ? { maximumPacketSize: MAX_PACKET_BYTES } : undefined,
      will,
      username,
      // Under DEBUG=*, the library would print its packets and each string that it writes.
      password: password === undefined ? undefined : Buffer.from(password),
      log: () => {},
    });
    const lost = new AbortController();
    let isAccepted = false;
    try {
      await new Promise<void>((resolve, reject) => {
        const fail = (error: Error): void => reject(this.#explain(error, isAccepted));
        client.on('error', fail);
        client.on('close', () =>
          client.disconnecting ? resolve() : fail(new Error('the broker closed the connection')),
        );
        client.on('connect', () => {
          isAccepted = true;
          session(client, lost.signal).then(resolve, reject);
        });
      });
    } catch (error) {
      // An older broker refuses MQTT 5, or just hangs up.
      const isUnanswered = !isAccepted && error instanceof ConnectionLost;
      this.version = isUnanswered && this.version === 5 ? 4 : 5;
      throw error;
    } finally {
      lost.abort();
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
