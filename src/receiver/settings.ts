import { formatDuration } from '../dstream/duration.js';
import { LEAD_MS } from '../readings/clock-guard.js';
import { group, type ValueType } from '../settings/setting.js';
import { duration, onOff, orOff, rebasePath, refusal } from '../settings/value-types.js';
import type { CustomSource } from './custom.js';
import { MQTT_SETTINGS } from './mqtt/settings.js';

type Location = string | CustomSource;

function isLocation(given: unknown): given is Location {
  if (typeof given === 'string') return given !== '';
  if (typeof given !== 'object' || given === null) return false;
  return Symbol.asyncIterator in given || Symbol.iterator in given || ('run' in given && 'name' in given);
}

/** No comma parts them, since paths and Kafka's URLs may hold one. */
const locations: ValueType<string | readonly Location[], Location[]> = {
  form: 'repeated',
  placeholder: 'source',
  schema: () => ({ type: ['string', 'array'], items: { type: 'string' } }),
  read(given, where): Location[] {
    const all: readonly unknown[] = Array.isArray(given) ? given : [given];
    if (all.every(isLocation)) return [...all];
    const expected = 'paths, URLs, or in a program, iterables of readings and sources with a name and run';
    throw refusal(where, expected, all.filter((one) => !isLocation(one))[0]);
  },
  rebase: (given, folder) => [given].flat().map((one) => (typeof one === 'string' ? rebasePath(one, folder) : one)),
};

export const SOURCE_SETTINGS = group('Sources', 'sources.md', {
  from: {
    type: locations,
    help: 'a recording, or replay://HOST:PORT, tcp://HOST:PORT, mqtt[s]://HOST:PORT/FILTER or kafka://HOST:PORT/TOPIC; repeat it for more',
  },
  ingest: {
    type: onOff,
    default: false,
    help: 'take readings at POST /api/readings, and from no source but those named',
  },
  exitOnEnd: {
    type: onOff,
    default: false,
    help: 'exit when the input ends; a tcp:// input then ends when its server closes',
  },
});

export const LIVE_SETTINGS = group('Wrong clocks', 'clocks.md', {
  maxLead: {
    type: orOff(duration),
    default: formatDuration(LEAD_MS),
    help: "how far ahead of this machine's clock a live source's rows may be, or off",
  },
});

/** Those of each kind of URL. */
export const URL_SETTINGS = { ...MQTT_SETTINGS };
