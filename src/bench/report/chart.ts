import { formatDuration } from '../../dstream/duration.js';
import type { Scored } from '../score.js';

const [WIDTH, HEIGHT] = [360, 190];
const [LEFT, TOP, BOTTOM] = [44, 10, 166];
const WIDEST_BAR = 28;

export interface Chart {
  readonly title: string;
  readonly value: (setting: Scored) => number;
  /** The least and the greatest value, for a line on the bar. */
  readonly range?: (setting: Scored) => readonly number[];
}

const short = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });

/** Bars from zero: a group for each interval, and in it a bar for each model. */
export function barChart({ title, value, range = () => [] }: Chart, settings: readonly Scored[]): string {
  const intervals = [...new Set(settings.map((one) => one.interval_ms))];
  const models = [...new Set(settings.map((one) => one.model))];
  const highest = Math.max(...settings.map(value), ...settings.flatMap(range)) || 1;
  const step = roundStep(highest / 5);
  const steps = Math.ceil(highest / step);
  const heightOf = (amount: number): number => ((BOTTOM - TOP) * amount) / (steps * step);
  const group = (WIDTH - LEFT) / intervals.length;
  const width = Math.min(WIDEST_BAR, (0.78 * group) / models.length);
  const middleOf = (interval: number): number => LEFT + group * (intervals.indexOf(interval) + 0.5);

  const grid = Array.from({ length: steps + 1 }, (_, i) => {
    const y = (BOTTOM - heightOf(i * step)).toFixed(1);
    const label = `<text x="${LEFT - 6}" y="${y}" dy="4" text-anchor="end">${short.format(i * step)}</text>`;
    return `<path d="M${LEFT} ${y}H${WIDTH}"/>${label}`;
  });
  const labels = intervals.map(
    (interval) =>
      `<text x="${middleOf(interval).toFixed(1)}" y="${HEIGHT - 6}" text-anchor="middle">${formatDuration(interval)}</text>`,
  );
  const bars = settings.map((one) => {
    const x = middleOf(one.interval_ms) + width * (models.indexOf(one.model) - models.length / 2);
    const height = heightOf(value(one));
    const place = `x="${x.toFixed(1)}" y="${(BOTTOM - height).toFixed(1)}"`;
    const size = `width="${(0.9 * width).toFixed(1)}" height="${height.toFixed(1)}"`;
    const tip = `${one.model}, ${formatDuration(one.interval_ms)}: ${short.format(value(one))}`;
    const [y1, y2] = range(one).map((amount) => (BOTTOM - heightOf(amount)).toFixed(1));
    const middle = (x + 0.45 * width).toFixed(1);
    const line = y1 === y2 ? '' : `<line x1="${middle}" x2="${middle}" y1="${y1}" y2="${y2}"/>`;
    return `<rect class="${one.model}" ${place} ${size}><title>${tip}</title></rect>${line}`;
  });
  const svg = `<svg viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="${title}, by interval and model">`;
  return `<figure><figcaption>${title}</figcaption>${svg}${[...grid, ...labels, ...bars].join('')}</svg></figure>`;
}

/** The least of 1, 2 or 5 times a power of ten that is at least `rough`. */
function roundStep(rough: number): number {
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
}
