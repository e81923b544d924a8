// What the page's line charts share.
import uPlot from 'uplot';
import { clock, dayOfYear, minute, month } from '../format.js';
import { zone } from '../zone.js';

const DAY = 86_400;

/** Read at each drawing, since the theme may change. */
export const colour = (name: string) => (): string => getComputedStyle(document.documentElement).getPropertyValue(name);

function timeTick(time: number, step: number): string {
  if (step >= 28 * DAY) return month(time);
  if (step >= DAY || (step >= 3600 && minute(time) === '00:00')) return dayOfYear(time);
  return step >= 60 ? minute(time) : clock(time);
}

/** Makes a chart that fills `element` and follows its size and the theme, until `remove` is called. */
export function mountPlot(
  element: HTMLElement,
  formatTick: (value: number) => string,
  options: Pick<uPlot.Options, 'scales' | 'series' | 'bands' | 'hooks'>,
): { plot: uPlot; remove: () => void } {
  const size = (): { width: number; height: number } => ({ width: element.clientWidth, height: element.clientHeight });
  const axis = {
    stroke: colour('--muted'),
    font: '12px system-ui',
    ticks: { show: false },
    grid: { stroke: colour('--line'), width: 1 },
  };
  const isUtc = zone() === 'UTC';
  const plot = new uPlot(
    {
      ...size(),
      padding: [10, 28, 0, 0],
      legend: { show: false },
      cursor: { y: false, drag: { x: false }, points: { show: false }, bind: { dblclick: () => null } },
      tzDate: (time) => (isUtc ? uPlot.tzDate(new Date(time * 1000), 'Etc/UTC') : new Date(time * 1000)),
      axes: [
        {
          ...axis,
          size: 28,
          space: 70,
          grid: { show: false },
          values: (_, ticks, __, ___, step) => ticks.map((time) => timeTick(time, step)),
        },
        { ...axis, size: 60, values: (_, ticks) => ticks.map((tick) => formatTick(tick)) },
      ],
      ...options,
    },
    [[], ...options.series.slice(1).map(() => [])],
    element,
  );
  const observer = new ResizeObserver(() => plot.setSize(size()));
  observer.observe(element);
  const theme = matchMedia('(prefers-color-scheme: dark)');
  theme.onchange = () => plot.redraw();
  const remove = (): void => {
    theme.onchange = null;
    observer.disconnect();
    plot.destroy();
  };
  return { plot, remove };
}
