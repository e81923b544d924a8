import type { JSX } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import uPlot from 'uplot';
import { clock, day, moment } from '../format.js';

const HEIGHT = 190;
const SHORTEST_SECONDS = 10;
// The two counts have no common factor, so the first 35 lines all look different.
const COLOURS = 7;
const DASHES = [[], [7, 4], [2, 3], [9, 3, 2, 3], [4, 4]];

const colourOf = (line: number): string => `--series-${line % COLOURS}`;
const dashOf = (line: number): number[] => DASHES[line % DASHES.length];

export interface Line {
  label: string;
  values: (number | null)[];
}
interface Props {
  title: string;
  /** Unix seconds, rising. */
  times: number[];
  /** Told apart by dash as well as by colour. */
  lines: Line[];
  /** The line that is drawn bold, by its index. */
  chosen?: number;
  /** Values above this do not stretch the axis. */
  ceiling?: number;
  format: (value: number | null | undefined) => string;
  formatTick?: (value: number) => string;
}

/** Lines over time. The legend reads the point under the pointer, or else the latest. */
export function Chart({
  title,
  times,
  lines,
  chosen,
  ceiling = Infinity,
  format,
  formatTick = format,
}: Props): JSX.Element {
  const box = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot | null>(null);
  const top = useRef(ceiling);
  top.current = ceiling;
  const [pointed, setPointed] = useState<number | null>(null);

  useLayoutEffect(() => {
    const element = box.current as HTMLDivElement;
    const colour = (name: string) => () => getComputedStyle(element).getPropertyValue(name);
    const axis = {
      stroke: colour('--muted'),
      font: '12px system-ui',
      ticks: { show: false },
      grid: { stroke: colour('--line'), width: 1 },
    };
    const chart = new uPlot(
      {
        width: element.clientWidth,
        height: HEIGHT,
        padding: [10, 28, 0, 0],
        legend: { show: false },
        cursor: { y: false, drag: { x: false }, points: { show: false } },
        tzDate: (time) => uPlot.tzDate(new Date(time * 1000), 'Etc/UTC'),
        scales: {
          // Left alone, uPlot spreads a single point over years.
          x: {
            range: ({ data: [xs] }, min, max) => {
              const [first = min, last = max] = [xs[0], xs[xs.length - 1]];
              return [Math.min(first, last - SHORTEST_SECONDS), last];
            },
          },
          y: { range: (_, __, max) => [0, max > 0 ? Math.min(max, top.current) * 1.15 : 1] },
        },
        axes: [
          {
            ...axis,
            size: 28,
            space: 85,
            grid: { show: false },
            values: (_, ticks, __, ___, step) =>
              ticks.map((time) => (step >= 86_400 ? day(time) : clock(time).slice(0, step >= 60 ? 5 : 8))),
          },
          { ...axis, size: 64, values: (_, ticks) => ticks.map((tick) => formatTick(tick)) },
        ],
        series: [
          {},
          ...lines.map((_, i) => ({
            stroke: colour(colourOf(i)),
            width: i === chosen && lines.length > 1 ? 3 : 1.75,
            dash: dashOf(i),
            points: { show: (self: uPlot) => self.data[0].length === 1 },
          })),
        ],
        hooks: { setCursor: [(self) => setPointed(self.cursor.idx ?? null)] },
      },
      [[], ...lines.map(() => [])],
      element,
    );
    plot.current = chart;
    const observer = new ResizeObserver(() => chart.setSize({ width: element.clientWidth, height: HEIGHT }));
    observer.observe(element);
    const theme = matchMedia('(prefers-color-scheme: dark)');
    theme.onchange = () => chart.redraw();
    return () => {
      theme.onchange = null;
      observer.disconnect();
      chart.destroy();
    };
  }, [lines.length, chosen]);
  useEffect(() => plot.current?.setData([times, ...lines.map(({ values }) => values)]), [times, lines, chosen]);

  const index = pointed ?? times.length - 1;
  return (
    <figure class="card">
      <figcaption>
        <h2>{title}</h2>
        <small>{moment(times[index])}</small>
      </figcaption>
      <div class="plot" ref={box} role="img" aria-label={`${title}, as a line chart`} />
      <ul class="legend">
        {lines.map(({ label, values }, i) => (
          <li key={label}>
            <svg class="key" aria-hidden="true" style={{ stroke: `var(${colourOf(i)})` }}>
              <line x2="100%" y1="50%" y2="50%" stroke-dasharray={dashOf(i).join(' ')} />
            </svg>
            {label} <b>{format(values[index])}</b>
          </li>
        ))}
      </ul>
    </figure>
  );
}
