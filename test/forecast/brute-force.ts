// The forecasts straight from their definition. Rows are { time, house, household, plug, milliwatts }, in seconds.
const DAY = 86_400;
export const total = (values) => values.reduce((sum, value) => sum + value, 0);

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[Math.floor((sorted.length - 1) / 2)] + sorted[Math.floor(sorted.length / 2)]) / 2;
}

export function group(items, keyOf) {
  const groups = new Map();
  for (const item of items) groups.set(keyOf(item), [...(groups.get(keyOf(item)) ?? []), item]);
  return groups;
}

/** By the CSV's three name cells, in row order. */
function means(rows) {
  const sorted = rows.toSorted((a, b) => a.house - b.house || a.household - b.household || a.plug - b.plug);
  const all = new Map();
  for (const [house, own] of group(sorted, (row) => row.house)) {
    const plugs = [...group(own, (row) => `${house},${row.household},${row.plug}`)].map(([name, readings]) => [
      name,
      total(readings.map((row) => row.milliwatts)) / readings.length,
    ]);
    all.set(`${house},,`, total(plugs.map(([, mean]) => mean)));
    for (const [name, mean] of plugs) all.set(name, mean);
  }
  return all;
}

/** The CSV's lines up to the time `until`, and the lines about errors. */
export function bruteForce(rows, lengths, days, until) {
  const counted = rows.filter((row) => row.milliwatts >= 0);
  const lines = [];
  const errors = lengths.map((length) => {
    const slices = group(counted, (row) => row.time - (row.time % length));
    const whole = new Map([...slices].map(([start, own]) => [start, means(own)]));
    const scored = { houses: [], plugs: [] };
    for (const [start, own] of slices) {
      const target = start + 2 * length;
      for (let time = start + 30; time <= Math.min(until, start + length); time += 30) {
        for (const [name, now] of means(own.filter((row) => row.time < time))) {
          const earlier = [];
          for (let then = target - days * DAY; then < start; then += DAY) {
            if (whole.get(then)?.has(name)) earlier.push(Math.round(whole.get(then).get(name)));
          }
          const forecast = Math.round(earlier.length > 0 ? (now + median(earlier)) / 2 : now);
          lines.push({ time, text: `${time},${target},${length},${name},${(forecast / 1000).toFixed(3)}` });
          const actual = Math.round(whole.get(target)?.get(name));
          if (time < start + length || target + length > until || Number.isNaN(actual)) continue;
          scored[name.endsWith(',,') ? 'houses' : 'plugs'].push([forecast - actual, Math.round(now) - actual]);
        }
      }
    }
    const parts = Object.entries(scored).map(([kind, pairs]) => {
      const [forecast, same] = [0, 1].map((i) =>
        (Math.round(total(pairs.map((pair) => Math.abs(pair[i]))) / pairs.length) / 1000).toFixed(3),
      );
      return `${kind} ${forecast} W (same as now ${same} W, ${pairs.length} scored)`;
    });
    return parts.join('; ');
  });
  return { lines: lines.sort((a, b) => a.time - b.time).map(({ text }) => text), errors };
}
