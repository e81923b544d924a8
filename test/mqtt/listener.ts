// Turns messages into rows as the source does, with no broker.
import { NO_DEVICES } from '../../src/readings/devices.js';
import { ALIVE, UNAVAILABLE } from '../../src/readings/marks.js';
import { RowCounters } from '../../src/readings/row-counters.js';
import { readMessage } from '../../src/receiver/mqtt/read-message.js';
import { ReportRows } from '../../src/receiver/mqtt/report-rows.js';

export const bytesOf = (payload) => Buffer.from(typeof payload === 'string' ? payload : JSON.stringify(payload));

export const wordOf = (value) => (value === ALIVE ? 'alive' : value === UNAVAILABLE ? 'unavailable' : value / 1000);

export function listener({ filter = '#', path, devices = {}, clock = 'arrival', counters = new RowCounters() } = {}) {
  const rows = new ReportRows(
    'broker',
    { devices: { ...NO_DEVICES, devices: Object.entries(devices) }, clock },
    counters,
  );
  const take = (topic, payload, isRetained = false) =>
    readMessage(topic, bytesOf(payload), filter, path).map((report) =>
      rows.take(report, { topic, isRetained, now: 1e12 }),
    );
  /** Each plug that the message gives a row, with its watts or its mark. */
  const say = (...message) =>
    Object.fromEntries(
      take(...message)
        .flatMap((taken) => taken.rows)
        .map(({ key, value }) => [counters.registry.plugs[key].plug, wordOf(value)]),
    );
  return { say, take, rows, counters };
}

/** Each plug's load after these messages. */
export function loadsAfter(messages, options) {
  const { say } = listener(options);
  const said = messages.flatMap((message) => Object.entries(say(...message)));
  return Object.fromEntries(said.filter(([, value]) => value !== 'alive'));
}
