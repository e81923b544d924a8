// Small hand-made recordings.

/** A multiple of every batch interval that the tests use. */
export const T0 = 1_377_986_400;

/** A load row, `second` seconds after T0. */
export const load = (second, watts, plug = 0, house = 0, household = 0) =>
  `1,${T0 + second},${watts},1,${plug},${household},${house}`;

export const work = (second, kilowattHours = 1.5) => `1,${T0 + second},${kilowattHours},0,0,0,0`;

export const textOf = (lines) => lines.map((line) => `${line}\n`).join('');

export const linesOf = (text) => text.split(/\r?\n/).filter((line) => line !== '');

/** A load row from each of `plugs` plugs in two houses, in each second of `[from, to)`. None is zero or repeated. */
export function steady(from, to, plugs = 6) {
  const lines = [];
  for (let second = from; second < to; second++) {
    for (let plug = 0; plug < plugs; plug++) {
      lines.push(load(second, (1 + (((second % 1000) * 7919 + plug * 104_729) % 99_991)) / 1000, plug, plug % 2));
    }
  }
  return lines;
}

/** Two metrics as Telegraf's JSON has them: a fridge at 80 W in one house, and one at 20 W in another. */
export const telegrafMetrics = () =>
  Object.entries({ North: 80, South: 20 }).map(([house, power]) => ({
    fields: { power, voltage: 230 },
    name: 'mqtt_consumer',
    tags: { house, device: 'fridge' },
    timestamp: T0,
  }));
