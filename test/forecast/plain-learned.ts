// The learned forecasts straight from docs/forecast.md, with no index and no cache. Rows are
// { time, house, plug, milliwatts }, in seconds and in time order. Houses and plugs are numbers.
import { group, median, total } from './brute-force.js';

const DAY = 86_400;
const meanOf = (values) => total(values) / values.length;
const loadsOf = (rows) => rows.map((row) => row.milliwatts);
const level = (milliwatts) => Math.floor(8 * Math.log2(1 + milliwatts / 5000));
const isJump = (a, b) => Math.max(a, b) + 5000 > 2 * (Math.min(a, b) + 5000);

/** `means` are a plug's finished ones by slice number, and `rows` its readings so far in this slice. */
function situation(means, slice, rows, lookback) {
  const mean = Math.round(meanOf(loadsOf(rows)));
  const step = (row) => Math.floor(row.time / 30);
  const end = meanOf(loadsOf(rows.filter((row) => step(row) === step(rows.at(-1)))));
  const agos = Array.from({ length: lookback }, (_, i) => i + 1).filter((ago) => means.has(slice - ago));
  const series = [mean, ...agos.map((ago) => means.get(slice - ago))];
  const jump = series.findIndex((one, i) => i + 1 < series.length && isJump(one, series[i + 1]));
  const recent = agos.filter((ago) => ago <= 8).map((ago) => means.get(slice - ago));
  const age = Math.floor(8 * Math.log2(1 + ([0, ...agos][jump] ?? 24)));
  return [level(end), level(mean), level(series[1] ?? mean), level(recent.length > 0 ? meanOf(recent) : mean), age];
}

function similar({ means, situations }, slice, rows, perDay, { lookback, horizon }) {
  const own = situation(means, slice, rows, lookback);
  const cases = [...situations]
    .filter(
      ([then, [end]]) => then >= slice - horizon && then + 2 < slice && means.has(then + 2) && end >> 3 === own[0] >> 3,
    )
    .slice(-256)
    .reverse()
    .map(([then, levels]) => {
      const days = (slice - then) / perDay;
      const apart = total([2, 3, 1, 1, 2].map((weight, i) => weight * Math.abs(levels[i] - own[i])));
      return { apart: apart + Math.round(32 * Math.abs(days - Math.round(days))), outcome: means.get(then + 2) };
    });
  if (cases.length < 7) return undefined;
  const nearest = cases.sort((a, b) => a.apart - b.apart).slice(0, Math.min(16, 2 * Math.round(cases.length ** 0.5)));
  return median([Math.round(meanOf(loadsOf(rows))), ...nearest.map(({ outcome }) => outcome)]);
}

function blend(candidates, { errors, count }) {
  const losses = errors.map((error, i) => error / (i === 0 ? 1.1 : 1) + 1);
  const weights = losses.map((loss) => (Math.min(...losses) / loss) ** (2 * Math.sqrt(count)));
  return Math.round(total(candidates.map((candidate, i) => (weights[i] / total(weights)) * candidate)));
}

/** Milliwatts by `time,house,plug`, up to the time `until`. A house's plug is empty. */
export function plainLearned(rows, length, days, until) {
  const perDay = DAY / length;
  const lookback = Math.min(24, Math.floor((days * perDay) / 4));
  const limits = { lookback, horizon: Math.min(4032, days * perDay - lookback) };
  const [forecasts, pasts] = [new Map(), new Map()];
  const pastOf = (name) => {
    if (!pasts.has(name)) {
      pasts.set(name, { means: new Map(), situations: new Map(), said: new Map(), errors: [0, 0, 0], count: 0 });
    }
    return pasts.get(name);
  };
  const forecast = (name, time, slice, now, fromSimilar) => {
    const past = pastOf(name);
    const earlier = Array.from({ length: days }, (_, day) => past.means.get(slice + 2 - (day + 1) * perDay));
    const usual = median(earlier.filter((mean) => mean !== undefined));
    const formula = Math.round(usual >= 0 ? (now + usual) / 2 : now);
    const candidates = [fromSimilar ?? formula, Math.round(now), formula];
    const blended = blend(candidates, past);
    forecasts.set(`${time},${name}`, blended);
    if (time % length !== 0) return blended;
    past.said.set(slice + 2, candidates);
    past.means.set(slice, Math.round(now));
    if (past.said.has(slice)) {
      past.errors = past.said
        .get(slice)
        .map((said, i) => (past.errors[i] * 255) / 256 + Math.abs(said - Math.round(now)));
      past.count = (past.count * 255) / 256 + 1;
    }
    return blended;
  };
  for (const [slice, inSlice] of group(rows, (row) => Math.floor(row.time / length))) {
    for (let time = slice * length + 30; time <= Math.min(until, (slice + 1) * length); time += 30) {
      const soFar = inSlice.filter((row) => row.time < time).sort((a, b) => a.plug - b.plug);
      for (const [house, ofHouse] of group(soFar, (row) => row.house)) {
        let [now, sum] = [0, 0];
        for (const [name, own] of group(ofHouse, (row) => `${house},${row.plug}`)) {
          const [past, mean] = [pastOf(name), meanOf(loadsOf(own))];
          now += mean;
          sum += forecast(name, time, slice, mean, similar(past, slice, own, perDay, limits));
          if (time % length === 0) past.situations.set(slice, situation(past.means, slice, own, lookback));
        }
        forecast(`${house},`, time, slice, now, sum);
      }
    }
  }
  return forecasts;
}
