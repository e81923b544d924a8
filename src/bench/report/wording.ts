import { formatDuration } from '../../dstream/duration.js';
import type { Report } from '../bench.js';
import type { Judged } from '../recommend.js';
import { AMPLE } from '../score.js';
import { CRITERIA } from '../weights.js';

export interface Column {
  readonly heading: string;
  readonly unit?: string;
  readonly isText?: boolean;
  readonly cell: (setting: Judged) => string;
}

const whole = (value: number): string => Math.round(value).toLocaleString('en');
const percent = (share: number): string => (100 * share).toFixed(1);

export const COLUMNS: readonly Column[] = [
  { heading: 'interval', cell: (one) => formatDuration(one.interval_ms) },
  { heading: 'model', isText: true, cell: (one) => one.model },
  { heading: 'rows', unit: 'a second', cell: (one) => whole(one.rows_per_second) },
  { heading: 'fastest', unit: 'speed', cell: (one) => `${whole(one.max_speed)}×` },
  { heading: 'batch', unit: 'p50 ms', cell: (one) => one.processing_ms.p50.toFixed(2) },
  { heading: 'batch', unit: 'p99 ms', cell: (one) => one.processing_ms.p99.toFixed(2) },
  { heading: 'batch', unit: 'max ms', cell: (one) => one.processing_ms.max.toFixed(2) },
  { heading: 'delay', unit: 'p99 ms', cell: (one) => one.scheduling_delay_ms.p99.toFixed(2) },
  { heading: 'memory', unit: 'MB', cell: (one) => whole(one.peak_memory_bytes / 1e6) },
  { heading: 'fresh', unit: '%', cell: (one) => percent(one.freshness) },
  { heading: 'disagrees', unit: '%', cell: (one) => percent(one.disagreement.share) },
  { heading: 'score', cell: (one) => percent(one.score) },
  { heading: 'score', unit: 'range', cell: (one) => one.score_range.map(percent).join('–') },
  { heading: 'trials', cell: (one) => `${one.trials}` },
  { heading: 'stable', isText: true, cell: (one) => (one.stable ? 'yes' : `no: ${one.instability.join(', ')}`) },
];

/** One window's part of a report. */
export interface Section {
  readonly title: string;
  readonly settings: readonly Judged[];
  readonly advice: string;
  readonly reason: string | undefined;
}

export function sectionsOf(report: Report): Section[] {
  return [...new Set(report.settings.map((one) => one.window_ms))].map((length) => {
    const settings = report.settings.filter((one) => one.window_ms === length);
    const best = settings.find((one) => one.recommended);
    const window = formatDuration(length);
    const advice = best
      ? `Recommended: --model ${best.model} --window ${window} --interval ${formatDuration(best.interval_ms)}`
      : `No setting was stable at ${report.paced.speed}× real time; try a lower --speed or a longer --interval`;
    return { title: `Window ${window}`, settings, advice, reason: best?.reason };
  });
}

/** What the figures were measured on, as labels and texts. */
export function conditionsOf({ recording, machine, paced, weights }: Report): [string, string][] {
  const stretch = `${formatDuration(paced.duration_ms)} of readings at ${paced.speed}× real time`;
  return [
    ['Recording', recording],
    ['Machine', `${machine.cpu}, ${machine.cores} cores, Node ${machine.node}`],
    ['Pace', `${stretch}; stable if a backlog drains, and ${AMPLE * paced.speed}× is ample`],
    ['Weights', CRITERIA.map((name) => `${name}=${weights[name]}`).join(',')],
  ];
}
