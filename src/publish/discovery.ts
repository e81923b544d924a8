import { houseLabel, plugLabel } from '../alerts/sentences.js';
import { formatDuration } from '../dstream/duration.js';
import type { PlugTotal } from '../energy/totals.js';
import type { Series } from '../models/results.js';
import { levelOf, seriesLevels, type Topics } from './topics.js';

/** A topic and its payload. */
export type Announcement = readonly [string, string];

/** The Energy dashboard takes a sensor with these. A fall, as after a restart with no checkpoint, starts a new cycle. */
const ENERGY = { device_class: 'energy', state_class: 'total_increasing', unit_of_measurement: 'kWh' };
const POWER = { device_class: 'power', state_class: 'measurement', unit_of_measurement: 'W' };

/** No template holds a name, so none is ever run as one. */
const field = (name: string): { value_template: string } => ({ value_template: `{{ value_json.${name} }}` });

/** Home Assistant's MQTT discovery: a device for each plug, and one for the job. */
export class Discovery {
  /** Where Home Assistant says that it has started. */
  readonly birthTopic: string;
  /** Matches this job's announcements. */
  readonly filter: string;
  readonly #root: string;
  readonly #node: string;
  readonly #topics: Topics;
  readonly #version: string;

  constructor(root: string, topics: Topics, version: string) {
    this.#root = root;
    this.#node = topics.prefix === 'plugwatch' ? 'plugwatch' : `plugwatch-${levelOf(topics.prefix)}`;
    this.#topics = topics;
    this.#version = version;
    this.birthTopic = `${root}/status`;
    this.filter = `${root}/+/${this.#node}/+/config`;
  }

  ofAlerts(): Announcement {
    const entity = { name: 'Alert', state_topic: this.#topics.alerts, event_types: ['opened', 'closed'] };
    return this.#announce('event', 'alert', { ...entity, device: this.#jobDevice() });
  }

  ofPlug(id: string, total: PlugTotal): Announcement[] {
    const topic = this.#topics.plug(id);
    const device = { identifiers: [`${this.#node}.${id}`], name: plugLabel(total), manufacturer: 'plugwatch' };
    const sensor = (key: string, entity: object): Announcement =>
      this.#announce('sensor', `${id}_${key}`, { ...entity, state_topic: topic, device });
    const produced = { name: 'Energy produced', ...ENERGY, ...field('produced_kwh') };
    return [
      sensor('energy', { name: 'Energy', ...ENERGY, ...field('kwh') }),
      ...(total.producedKwh > 0 ? [sensor('produced', produced)] : []),
      sensor('power', { name: 'Power', ...POWER, ...field('watts') }),
      this.#announce('binary_sensor', `${id}_problem`, {
        name: 'Problem',
        device_class: 'problem',
        state_topic: topic,
        value_template: "{{ 'ON' if value_json.problem else 'OFF' }}",
        json_attributes_topic: topic,
        json_attributes_template: "{{ {'alerts': value_json.alerts} | tojson }}",
        device,
      }),
    ];
  }

  ofResult(series: Series, house: string): Announcement {
    return this.#announce('sensor', ['outliers', ...seriesLevels(series), levelOf(house)].join('-'), {
      name: `Outliers in ${houseLabel(house)} (${series.model}, ${formatDuration(series.window)})`,
      state_topic: this.#topics.result(series, house),
      state_class: 'measurement',
      unit_of_measurement: '%',
      ...field('percent'),
      device: this.#jobDevice(),
    });
  }

  #jobDevice(): object {
    const { prefix } = this.#topics;
    const name = prefix === 'plugwatch' ? prefix : `plugwatch (${prefix})`;
    return { identifiers: [this.#node], name, manufacturer: 'plugwatch', sw_version: this.#version };
  }

  #announce(component: string, key: string, entity: object): Announcement {
    const origin = { name: 'plugwatch', sw_version: this.#version };
    const config = { ...entity, unique_id: `${this.#node}.${key}`, availability_topic: this.#topics.status, origin };
    return [`${this.#root}/${component}/${this.#node}/${key}/config`, JSON.stringify(config)];
  }
}
