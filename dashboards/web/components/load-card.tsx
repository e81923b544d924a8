import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { Loads } from '../../../src/server/energy-api.js';
import { dayAndMinute, stretch } from '../format.js';
import type { PlugName } from '../names.js';
import { usePage } from '../page-state.js';
import { POLL_MS, usePoll } from '../poll.js';
import { fixedRange, moved, type Range, SPANS, spanOf, within, zoomed } from '../range.js';
import { query, withOptions } from '../route.js';
import { AlertList } from './alert-list.js';
import { LoadPlot } from './load-plot.js';
import { Pending } from './pending.js';
import { Switch } from './switch.js';

/** Enough for a day in minutes, where the screen has the pixels. */
const POINTS = innerWidth > 800 ? 1500 : 750;
const OPENED_AT = Date.now() / 1000;

const MOVES: { label: string; sign: string; keys: string[]; move: (range: Range) => Range }[] = [
  { label: 'Earlier', sign: '←', keys: ['ArrowLeft'], move: (range) => moved(range, -0.5) },
  { label: 'Later', sign: '→', keys: ['ArrowRight'], move: (range) => moved(range, 0.5) },
  { label: 'Zoom in', sign: '+', keys: ['+', '='], move: (range) => zoomed(range, 0.5) },
  { label: 'Zoom out', sign: '−', keys: ['-'], move: (range) => zoomed(range, 2) },
];

interface Props {
  plug: PlugName;
  /** Its last reading, if it has no load now. */
  silentSince: number | undefined;
}

/** A plug's load over the range that the address names, and the alerts in that range. */
export function LoadCard({ plug, silentSince }: Props): JSX.Element {
  const { route, series, status } = usePage();
  const [fixed, span] = [fixedRange(route), spanOf(route)];
  const [kept, setKept] = useState<Range>();
  // If each batch asked anew, no question would live to be answered.
  const batchEnd = useCalm(series.window_end, span > SPANS.Day ? POLL_MS.seldom : POLL_MS.calmly);
  // Before its first batch, a job may still have an archive. The first answer tells where that ends.
  const now = Math.ceil(batchEnd ?? kept?.to ?? OPENED_AT);
  const end = silentSince !== undefined && silentSince < now - span / 2 ? Math.ceil(silentSince + span / 10) : now;
  const range = fixed ?? within({ from: end - span, to: end }, { from: kept?.from ?? 0, to: end });
  const every = range.to - range.from > SPANS.Day || range.to < now ? POLL_MS.seldom : POLL_MS.calmly;
  const answer = usePoll<Loads>(`api/loads${query({ ...plug, ...range, points: POINTS })}`, every);
  const { data: loads, isStale } = answer;
  useEffect(() => {
    if (loads?.first != null && loads.last !== null) setKept({ from: loads.first, to: loads.last });
  }, [loads?.first, loads?.last]);

  // A link further down the page, such as a day's bar or an alert, may have chosen the range.
  const card = useRef<HTMLElement>(null);
  useEffect(() => {
    if (card.current && card.current.getBoundingClientRect().top < 0) card.current.scrollIntoView();
  }, [fixed?.from, fixed?.to]);

  const at = (wanted: Range): string => withOptions(route, { ...within(wanted, kept ?? range), span: undefined });
  const following = (length: number): string =>
    withOptions(route, { span: length, from: undefined, to: undefined, alert: undefined });
  const onKey = (event: KeyboardEvent): void => {
    const found = MOVES.find(({ keys }) => keys.includes(event.key));
    if (!found || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    // A key that is held down would fill the browser's history.
    location.replace(at(found.move(range)));
  };
  const isEmpty = loads && !isStale && loads.max.every((load) => load === null);
  return (
    <>
      <figure ref={card} class="card load" aria-busy={isStale} onKeyDown={onKey}>
        <figcaption class="bar spread">
          <h2>
            Load <small>{stretch(range.from, range.to)}</small>
          </h2>
          <Switch
            label="Range"
            choices={Object.entries(SPANS).map(([label, length]) => ({
              label,
              href: fixed ? at(zoomed(fixed, length / (fixed.to - fixed.from))) : following(length),
              isCurrent: (fixed ? fixed.to - fixed.from : span) === length,
            }))}
          />
          <div class="pager">
            {MOVES.map(({ label, sign, move }) => (
              <button
                key={label}
                type="button"
                aria-label={label}
                title={label}
                onClick={() => location.assign(at(move(range)))}
              >
                {sign}
              </button>
            ))}
            <button
              type="button"
              disabled={!fixed}
              onClick={() => location.assign(following(Math.round(range.to - range.from)))}
            >
              Latest
            </button>
          </div>
        </figcaption>
        <LoadPlot
          loads={loads}
          range={range}
          alert={route.options?.alert as string | undefined}
          onRange={(wanted) => location.assign(at(wanted))}
        >
          {isEmpty ? (
            <p>No readings at these times.</p>
          ) : (
            (!loads || answer.error) && <Pending answer={answer} what="the chart" />
          )}
        </LoadPlot>
        <small class="hint">
          <span class="for-mouse">Drag to zoom in, double-click to zoom out. </span>
          <span class="for-touch">Pinch to zoom, drag to move. </span>
          {loads?.first != null &&
            loads.first > (fixed?.from ?? end - span) &&
            `Readings begin on ${dayAndMinute(loads.first)}. `}
          {loads?.source === 'memory' && status.state !== 'ended' && (
            <>
              Past loads are only in memory; <code>--archive</code> keeps them.
            </>
          )}
        </small>
      </figure>
      <AlertList title="Alerts at these times" alerts={loads?.alerts.toReversed() ?? []} />
    </>
  );
}

/** A value that changes at most `every` so many milliseconds, until the input has ended. */
function useCalm<T>(value: T, every: number): T {
  const { status } = usePage();
  const held = useRef({ value, at: performance.now() });
  if (status.state === 'ended' || performance.now() - held.current.at > every)
    held.current = { value, at: performance.now() };
  return held.current.value;
}
