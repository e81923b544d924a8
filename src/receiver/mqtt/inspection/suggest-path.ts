import { scaleDecimal } from '../../../formats/decimal.js';
import { measureOf } from '../../../formats/entities.js';
import { members } from '../report.js';
import { readSensorName } from '../sensor-name.js';

const DEEPEST = 6;
const LONGEST_KEY = 40;

const isNumber = (value: unknown): boolean =>
  typeof value === 'number' || (typeof value === 'string' && !Number.isNaN(scaleDecimal(value, 3)));

/** The `--mqtt-path` that leads to what looks most like power in a payload, if anything does. */
export function suggestPath(topic: string, json: unknown): string | undefined {
  const paths = [...numbersIn(json, [])];
  // A key such as `value` measures what the one before it says, or the topic.
  const nameOf = (path: string[]): string =>
    path.findLast((key) => !/^(value|val|state)$/i.test(key)) ?? topic.slice(topic.lastIndexOf('/') + 1);
  const sensorOf = (path: string[]): ReturnType<typeof readSensorName> => readSensorName(nameOf(path), '');
  const found =
    paths.find((path) => typeof sensorOf(path) !== 'string') ??
    paths.find((path) => sensorOf(path) === 'unknown-number' && measureOf(nameOf(path)) === 'power');
  return found?.join('.');
}

/** The paths to numbers and to lists of them, by keys that a path can spell. */
function* numbersIn(json: unknown, path: string[]): Generator<string[]> {
  if (path.length === DEEPEST) return;
  for (const [key, value] of members(json)) {
    if (key.length > LONGEST_KEY || !/^[^.[\]*']+$/.test(key)) continue;
    if (isNumber(Array.isArray(value) ? value[0] : value)) yield [...path, key];
    else yield* numbersIn(value, [...path, key]);
  }
}
