import type uPlot from 'uplot';
import { moved, type Range, zoomed } from '../range.js';

/** A pointer that has moved fewer pixels than this has only clicked. */
const DRAG_PIXELS = 8;
/** The wheel has come to rest after this long. */
const WHEEL_MS = 200;

export interface Zoomable {
  range(): Range;
  /** Shows a range at once, with the loads that are at hand. */
  preview(range: Range): void;
  choose(range: Range): void;
}

/** A mouse drags over a range, and a double click zooms out. A finger moves the chart, and two pinch it. */
export function followGestures(plot: uPlot, chart: Zoomable): void {
  const { over } = plot;
  /** Where each pointer went down and where it is now, as shares of the width. */
  const pointers = new Map<number, { start: number; now: number }>();
  let base = chart.range();
  let shown: Range | undefined;
  let wheelTimer: number;

  const shareAt = ({ clientX }: MouseEvent): number => (clientX - over.getBoundingClientRect().left) / over.clientWidth;
  const select = (left: number, right: number): void =>
    plot.setSelect(
      { left: left * over.clientWidth, width: (right - left) * over.clientWidth, top: 0, height: over.clientHeight },
      false,
    );
  const show = (range: Range): void => {
    shown = range;
    chart.preview(range);
  };
  const finish = (isMeant: boolean): void => {
    pointers.clear();
    select(0, 0);
    if (shown && isMeant) chart.choose(shown);
    else if (shown) chart.preview(chart.range());
    shown = undefined;
  };

  over.onpointerdown = (event) => {
    if (event.button !== 0) return;
    over.setPointerCapture(event.pointerId);
    base = shown ?? chart.range();
    for (const pointer of pointers.values()) pointer.start = pointer.now;
    pointers.set(event.pointerId, { start: shareAt(event), now: shareAt(event) });
  };
  over.onpointermove = (event) => {
    const pointer = pointers.get(event.pointerId);
    if (!pointer) return;
    pointer.now = shareAt(event);
    if (!shown && Math.abs(pointer.now - pointer.start) * over.clientWidth < DRAG_PIXELS) return;
    const [one, other] = pointers.values();
    if (event.pointerType === 'mouse') {
      const [left, right] = [one.start, Math.max(0, Math.min(1, one.now))].sort((a, b) => a - b);
      select(left, right);
      shown = { from: moved(base, left).from, to: moved(base, right).from };
    } else if (!other) show(moved(base, one.start - one.now));
    else {
      const factor = Math.abs(one.start - other.start) / Math.max(0.01, Math.abs(one.now - other.now));
      const [start, now] = [(one.start + other.start) / 2, (one.now + other.now) / 2];
      show(moved(zoomed(base, factor, start), start - now));
    }
  };
  over.onpointerup = () => finish(true);
  over.onpointercancel = () => finish(false);
  over.ondblclick = (event) => chart.choose(zoomed(chart.range(), 3, shareAt(event)));
  // A bare wheel scrolls the page. A pinch on a touchpad comes as a wheel with Ctrl.
  over.onwheel = (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    show(zoomed(shown ?? chart.range(), Math.exp(Math.max(-40, Math.min(40, event.deltaY)) / 100), shareAt(event)));
    clearTimeout(wheelTimer);
    wheelTimer = window.setTimeout(() => finish(true), WHEEL_MS);
  };
}
