import { ConnectionLost, networkReason, Reconnector } from '../../dstream/reconnect.js';
import { InputError } from '../../readings/errors.js';
import type { BrokerAccess } from './access.js';
import type { Broker } from './broker-url.js';
import { Connector } from './connector.js';

/** Reason codes of MQTT 3.1.1 and 5. */
const SUBSCRIPTION_REFUSED = [128, 135, 143, 158, 162];

/** The promise is back-pressure. */
type OnMessage = (topic: string, payload: Buffer, isRetained: boolean) => Promise<void>;

export const unreachable = ({ name }: Broker, reason: string): InputError =>
  new InputError(`can't reach ${name} (${reason}); check the address, and that the broker is running`);

/** Stays subscribed to a broker. It never publishes. */
export class Subscription {
  readonly #broker: Broker;
  readonly #connector: Connector;
  readonly #link: Reconnector;

  constructor(broker: Broker, access: BrokerAccess, notice: (message: string) => void) {
    this.#broker = broker;
    this.#connector = new Connector(broker, access);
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
        .catch((error) => (!isReached && this.#connector.version === 4 ? attempt() : Promise.reject(error)))
        .catch((error) => {
          const reason = isReached ? undefined : networkReason(error);
          throw reason === undefined ? error : unreachable(this.#broker, reason);
        }),
    );
  }

  #attempt(signal: AbortSignal, onMessage: OnMessage, onSubscribed?: () => void): Promise<void> {
    const { name, filter } = this.#broker;
    return this.#connector.during(
      signal,
      (client) =>
        new Promise<never>((_, reject) => {
          client.handleMessage = ({ topic, payload, retain }, done) => {
            onMessage(topic, payload as Buffer, retain).then(() => done(), reject);
          };
          client.subscribe(filter, { qos: 0 }, (error, _granted, answer) => {
            if (!error) {
              this.#link.established();
              onSubscribed?.();
            } else if (SUBSCRIPTION_REFUSED.includes(Number(answer?.granted[0]))) {
              reject(new InputError(`${name} refused the subscription; check the filter and its ACL`));
            } else reject(new ConnectionLost(networkReason(error as NodeJS.ErrnoException) ?? error.message));
          });
        }),
    );
  }
}
