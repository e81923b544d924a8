import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type uPlot from 'uplot';
import { moment } from '../format.js';
import { colour, mountPlot } from './plot.js';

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
  /** What stands between the title and the chart. */
  children?: ComponentChildren;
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
  children,
}: Props): JSX.Element {
  const box = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot | null>(null);
  const top = useRef(ceiling);
  top.current = ceiling;
  const [pointed, setPointed] = useState<number | null>(null);

  useLayoutEffect(() => {
    const mounted = mountPlot(box.current as HTMLDivElement, formatTick, {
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
      series: [
        {},
        ...lines.map((_, i) => ({
          stroke: colour(colourOf(i)),
          width: i === chosen && lines.length > 1 ? 3 : 1.75,
          dash: dashOf(i),
          points: { show: (self: uPlot) => Array.from(self.data[i + 1]).filter((value) => value != null).length === 1 },
        })),
      ],
      hooks: { setCursor: [(self) => setPointed(self.cursor.idx ?? null)] },
    });
    plot.current = mounted.plot;
    return mounted.remove;
  }, [lines.length, chosen]);
  useEffect(() => plot.current?.setData([times, ...lines.map(({ values }) => values)]), [times, lines, chosen]);

  const index = pointed ?? times.length - 1;
  return (
    <figure class="card">
      <figcaption>
        <h2>{title}</h2>
        <small>{moment(times[index])}</small>
      </figcaption>
      {children}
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
