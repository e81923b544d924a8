// Nine days of a made-up home, a reading a minute, across the change of clocks in Berlin on 29 March 2026.
const at = (time) => Date.parse(time) / 1000;

export const WEEK = {
  start: at('2026-03-23T00:00Z'),
  end: at('2026-03-31T18:00Z'),
  /** Of the fridge and the kettle. */
  outage: { from: at('2026-03-27T09:00Z'), to: at('2026-03-27T15:00Z') },
  /** The one minute in which the kettle draws 2,950 W. */
  peak: at('2026-03-25T07:03Z'),
  fridgeStops: at('2026-03-31T06:00Z'),
};

const LOADS = {
  'sensor.fridge_power': (time, minute) => (minute % 60 < 20 && time < WEEK.fridgeStops ? 80 + (minute % 7) : 1),
  'sensor.kettle_power': (time, minute) => (time === WEEK.peak ? 2950 : minute % 360 < 3 ? 2000 + (minute % 11) : 0),
  'sensor.router_power': (_, minute) => 9 + (minute % 3) / 2,
};

export function weekAtHome() {
  const lines = ['timestamp,plug,watts'];
  for (let time = WEEK.start; time < WEEK.end; time += 60) {
    const isOut = time >= WEEK.outage.from && time < WEEK.outage.to;
    for (const [plug, load] of Object.entries(LOADS))
      if (!isOut || plug.includes('router')) lines.push(`${time},${plug},${load(time, time / 60)}`);
  }
  return `${lines.join('\n')}\n`;
}
