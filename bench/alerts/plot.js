const [WIDTH, HEIGHT] = [1200, 140];
const DAY = 86_400;
const asText = (text) => text.replace(/[&<]/g, (sign) => `&#${sign.charCodeAt(0)};`);

/** A plug's load from four days before an alert to one day after, with the alert's condition shaded. */
function plot({ alert, plug: { times, watts } }) {
  const xOf = (time) => Math.round((WIDTH * (time - alert.time + 4 * DAY)) / (5 * DAY));
  const ranges = new Map();
  for (const [i, time] of times.entries()) {
    const [low, high] = ranges.get(xOf(time)) ?? [Infinity, 0];
    if (xOf(time) >= 0 && xOf(time) < WIDTH) ranges.set(xOf(time), [Math.min(low, watts[i]), Math.max(high, watts[i])]);
  }
  const top = Math.max(1, ...[...ranges.values()].map(([, high]) => high));
  const yOf = (load) => (HEIGHT - 1 - ((HEIGHT - 2) * load) / top).toFixed(1);
  const path = [...ranges].map(([x, [low, high]]) => `M${x} ${yOf(low)}V${yOf(high) - 1}`).join('');
  const shade = `<rect x="${xOf(alert.since)}" width="${xOf(alert.time) - xOf(alert.since) + 1}" height="${HEIGHT}" fill="pink"/>`;
  const title = `${alert.plug}, ${new Date(1000 * alert.time).toISOString()}, ${alert.kind}: ${alert.message} (top: ${top} W)`;
  return `<p>${asText(title)}</p><svg width="${WIDTH}" height="${HEIGHT}">${shade}<path d="${path}" stroke="navy"/></svg>`;
}

export const plotPage = (found) =>
  `<!doctype html><meta charset="utf-8"><title>Alerts</title>${found.map(plot).join('')}`;
