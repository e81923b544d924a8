import { printable } from '../../readings/errors.js';
import type { Report } from '../bench.js';
import { barChart, type Chart } from './chart.js';
import { COLUMNS, type Column, conditionsOf, type Section, sectionsOf } from './wording.js';

const CHARTS: readonly Chart[] = [
  {
    title: 'Score, out of 100',
    value: (one) => 100 * one.score,
    range: (one) => one.score_range.map((score) => 100 * score),
  },
  { title: 'Freshness, %', value: (one) => 100 * one.freshness },
  { title: 'Rows that disagree with the median, %', value: (one) => 100 * one.disagreement.share },
  { title: 'Fastest speed, × real time', value: (one) => one.max_speed, range: (one) => one.range.max_speed },
  { title: 'Batch processing time, p99 in ms', value: (one) => one.processing_ms.p99 },
  {
    title: 'Peak memory, MB',
    value: (one) => one.peak_memory_bytes / 1e6,
    range: (one) => one.range.peak_memory_bytes.map((bytes) => bytes / 1e6),
  },
];

const STYLE = `
:root { color-scheme: light dark; --page: #fff; --ink: #1b2028; --dim: #59626f; --line: #dde1e7; --mark: #e6f1fb;
  --mean: #d9822b; --median: #1f6fc4; --mean-of-medians: #56b99a }
@media (prefers-color-scheme: dark) {
  :root { --page: #14181e; --ink: #e6e9ee; --dim: #9ba5b3; --line: #2e3540; --mark: #1b3048; --median: #5aa2ee }
}
body { max-width: 72rem; margin: 2rem auto; padding: 0 1rem; background: var(--page); color: var(--ink);
  font: 15px/1.5 system-ui, sans-serif }
dl { display: grid; grid-template-columns: max-content 1fr; gap: .2rem 1.2rem }
dd { margin: 0; overflow-wrap: anywhere }
dt, small { color: var(--dim); font-weight: 400 }
.advice { padding: .7rem 1rem; border-radius: 6px; font-weight: 600 }
.advice span { display: block; font-weight: 400 }
.advice, .recommended { background: var(--mark) }
.charts { display: grid; grid-template-columns: repeat(auto-fit, minmax(18rem, 1fr)); gap: 1.5rem 2rem }
figure { margin: 0 }
figcaption, .recommended { font-weight: 600 }
svg path { stroke: var(--line) }
svg line { stroke: var(--ink) }
svg text { fill: var(--dim); font-size: 12px }
.mean { --own: var(--mean) } .median { --own: var(--median) } .mean-of-medians { --own: var(--mean-of-medians) }
rect { fill: var(--own, var(--dim)) }
.legend span { margin-right: 1.2rem; padding-left: .4rem; border-left: 1rem solid var(--own, var(--dim)) }
.figures { margin-top: 1.5rem; overflow-x: auto }
table { width: 100%; border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums; white-space: nowrap }
th, td { padding: .25rem .5rem; border-bottom: 1px solid var(--line); text-align: right; vertical-align: top }
th small { display: block }
.text { text-align: left }`;

const TERMS: readonly [string, string][] = [
  ['Rows, fastest', 'Load rows a second, and the multiple of real time, at full speed with a full window.'],
  ['Batch, delay', 'How long a paced batch ran, and how long it waited to start once it had closed.'],
  ['Fresh', "100% while a batch's oldest reading is at most 1 s old in its result, then 1/15 less for each second."],
  ['Disagrees', "The share of result rows whose percent is not the exact median's."],
  [
    'Score',
    'The weighted mean of speed up to what is ample, of memory against the least, of freshness and of agreement.',
  ],
  [
    'Score range',
    'The score with the worst and the best figures of its trials, and some noise. Ranges that overlap are a tie.',
  ],
  [
    'Trials',
    'A setting that seems unstable, or is too close to call, is tried again. The figures are those of its best trial.',
  ],
  ['Stable', 'A backlog drains at the pace above. A pause that the job catches up with does not count against it.'],
];

/** One page that needs no script and no other file. */
export function asHtml(report: Report): string {
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>plugwatch bench: ${escaped(report.recording)}</title>
<style>${STYLE}</style>
<h1>plugwatch bench</h1>
${definitions(conditionsOf(report))}
${sectionsOf(report).map(section).join('\n')}
<h2>Terms</h2>
${definitions(TERMS)}
</html>
`;
}

function section({ title, settings, advice, reason }: Section): string {
  const legend = [...new Set(settings.map(({ model }) => `<span class="${model}">${model}</span>`))];
  const align = ({ isText }: Column): string => (isText ? ' class="text"' : '');
  const head = COLUMNS.map(
    (column) => `<th${align(column)}>${column.heading} <small>${column.unit ?? ''}</small></th>`,
  );
  const rows = settings.map((one) => {
    const cells = COLUMNS.map((column) => `<td${align(column)}>${column.cell(one)}</td>`);
    return `<tr${one.recommended ? ' class="recommended"' : ''}>${cells.join('')}</tr>`;
  });
  return `<h2>${title}</h2>
<p class="advice">${advice}${reason ? `<span>${escaped(reason)}</span>` : ''}</p>
<p class="legend">${legend.join(' ')} <small>by batch interval; a line on a bar is its range</small></p>
<div class="charts">${CHARTS.map((chart) => barChart(chart, settings)).join('\n')}</div>
<div class="figures"><table><thead><tr>${head.join('')}</tr></thead><tbody>${rows.join('\n')}</tbody></table></div>`;
}

function definitions(items: readonly [string, string][]): string {
  return `<dl>${items.map(([label, text]) => `<dt>${label}</dt><dd>${escaped(text)}</dd>`).join('')}</dl>`;
}

function escaped(text: string): string {
  return printable(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
