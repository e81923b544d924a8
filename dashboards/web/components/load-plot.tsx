import type { ComponentChildren, JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import uPlot from 'uplot';
import type { Loads } from '../../../src/server/energy-api.js';
import { dayAndMinute, duration, moment, watts, wattsTick } from '../format.js';
import type { Range } from '../range.js';
import { followGestures } from './gestures.js';
import { drawMarks, gapsOf } from './load-marks.js';
import { colour, mountPlot } from './plot.js';

interface Props {
  loads: Loads | undefined;
  range: Range;
  /** The id of an alert to bring out. */
  alert: string | undefined;
  onRange: (range: Range) => void;
  /** What lies over the chart when it has nothing to show. */
  children: ComponentChildren;
}

/** Each bucket as two points, so that it is a step of its own width, also beside a gap. */
function stepsOf({ from, step, max, min, mean }: Loads): uPlot.AlignedData {
  const times = max.flatMap((_, i) => [from + i * step, from + (i + 0.999) * step]);
  return [times, ...[max, min, mean].map((values) => values.flatMap((value) => [value, value]))];
}

/** A plug's mean load, within a band from its lowest to its highest. The legend reads the bucket under the pointer. */
export function LoadPlot(props: Props): JSX.Element {
  const { loads, range, alert, children } = props;
  const box = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot | null>(null);
  const latest = useRef(props);
  latest.current = props;
  const [pointed, setPointed] = useState<number | null>(null);

  useLayoutEffect(() => {
    const line = { points: { show: false }, paths: uPlot.paths.linear?.() };
    const mounted = mountPlot(box.current as HTMLDivElement, wattsTick, {
      scales: {
        x: { auto: false, min: range.from, max: range.to },
        y: { range: (_, min, max) => [Math.min(0, min * 1.1), max > 0 ? max * 1.1 : 1] },
      },
      series: [
        {},
        { ...line, stroke: colour('--band'), width: 1 },
        { ...line, stroke: colour('--band'), width: 1 },
        { ...line, stroke: colour('--series-0'), width: 1.5 },
      ],
      bands: [{ series: [1, 2], fill: colour('--band') }],
      hooks: {
        setCursor: [(self) => setPointed(self.cursor.idx == null ? null : self.cursor.idx >> 1)],
        drawAxes: [(self) => latest.current.loads && drawMarks(self, latest.current.loads, latest.current.alert)],
      },
    });
    plot.current = mounted.plot;
    followGestures(mounted.plot, {
      range: () => latest.current.range,
      preview: ({ from, to }) => mounted.plot.setScale('x', { min: from, max: to }),
      choose(chosen) {
        // The range may be refused, as at the end of what is kept.
        mounted.plot.setScale('x', { min: latest.current.range.from, max: latest.current.range.to });
        latest.current.onRange(chosen);
      },
    });
    return mounted.remove;
  }, []);
  useLayoutEffect(() => {
    plot.current?.setData(loads ? stepsOf(loads) : [[], [], [], []], false);
    plot.current?.setScale('x', { min: range.from, max: range.to });
  }, [loads, range.from, range.to, alert]);

  return (
    <>
      <div class="over-plot">
        <div class="plot tall" ref={box} role="img" aria-label="Load over time, as a line chart" />
        {children && <div class="note">{children}</div>}
      </div>
      {loads && <Legend loads={loads} pointed={pointed} />}
    </>
  );
}

function Legend({ loads, pointed }: { loads: Loads; pointed: number | null }): JSX.Element {
  const { from, step, alerts, coarse_until: coarseUntil } = loads;
  const known = (values: (number | null)[]): number[] =>
    (pointed === null ? values : values.slice(pointed, pointed + 1)).filter((value) => value !== null);
  const [means, peaks] = [known(loads.mean), known(loads.max)];
  const start = from + (pointed ?? 0) * step;
  const length = coarseUntil !== null && start < coarseUntil ? Math.max(step, 900) : step;
  return (
    <ul class="legend">
      <li>
        <i class="swatch mean" />
        Mean <b>{watts(means.length ? means.reduce((sum, mean) => sum + mean) / means.length : null)}</b>
      </li>
      <li>
        <i class="swatch band" />
        Peak <b>{watts(peaks.length ? Math.max(...peaks) : null)}</b>
      </li>
      {gapsOf(loads).length > 0 && (
        <li>
          <i class="swatch gap" />
          No readings
        </li>
      )}
      {alerts.length > 0 && (
        <li>
          <i class="swatch alert" />
          Alert
        </li>
      )}
      <li class="aside">
        {pointed === null
          ? `in steps of ${duration(length)}`
          : `${duration(step)} from ${step < 60 ? moment(start) : dayAndMinute(start)}`}
      </li>
    </ul>
  );
}
