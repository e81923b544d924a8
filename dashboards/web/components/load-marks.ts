// What a plug's chart shows besides its load.
import type uPlot from 'uplot';
import type { Loads } from '../../../src/server/energy-api.js';
import type { Range } from '../range.js';
import { colour } from './plot.js';

/** The runs of buckets without a load, within the time that is kept. */
export function gapsOf({ from, step, max, first, last }: Loads): Range[] {
  const gaps: Range[] = [];
  for (const [i, load] of max.entries()) {
    if (load !== null) continue;
    if (max[i - 1] === null) gaps[gaps.length - 1].to += step;
    else gaps.push({ from: from + i * step, to: from + (i + 1) * step });
  }
  return gaps
    .map((gap) => ({ from: Math.max(gap.from, first ?? Infinity), to: Math.min(gap.to, last ?? -Infinity) }))
    .filter((gap) => gap.to > gap.from);
}

/** Shades the gaps and the alerts, behind the load. `chosen` is the id of the alert that the reader came for. */
export function drawMarks(plot: uPlot, loads: Loads, chosen: string | undefined): void {
  const { ctx, bbox } = plot;
  const pixel = devicePixelRatio;
  const xOf = (time: number): number => plot.valToPos(time, 'x', true);
  const fill = ({ from, to }: Range, height: number): void =>
    ctx.fillRect(xOf(from), bbox.top, Math.max(2 * pixel, xOf(to) - xOf(from)), height);
  ctx.save();
  ctx.beginPath();
  ctx.rect(bbox.left, 0, bbox.width, bbox.top + bbox.height);
  ctx.clip();
  ctx.fillStyle = colour('--gap')();
  for (const gap of gapsOf(loads)) fill(gap, bbox.height);
  ctx.fillStyle = colour('--warn')();
  for (const { id, since, opened, closed } of loads.alerts) {
    const time = { from: since, to: closed ?? loads.last ?? loads.to };
    ctx.globalAlpha = id === chosen ? 0.2 : 0.1;
    fill(time, bbox.height);
    ctx.globalAlpha = 1;
    fill(time, 2 * pixel);
    const x = xOf(opened);
    ctx.beginPath();
    ctx.moveTo(x - 5 * pixel, bbox.top - 9 * pixel);
    ctx.lineTo(x + 5 * pixel, bbox.top - 9 * pixel);
    ctx.lineTo(x, bbox.top);
    ctx.fill();
  }
  ctx.restore();
}
