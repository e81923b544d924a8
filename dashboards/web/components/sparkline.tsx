import type { JSX } from 'preact';

/** A plug's recent load from zero up, with the threshold as a dashed line. A gap stays a gap. */
export function Sparkline({ values, threshold }: { values: (number | null)[]; threshold: number | null }): JSX.Element {
  const top = Math.max(threshold ?? 0, ...values.map((value) => value ?? 0)) || 1;
  const y = (value: number): string => (22 - (20 * value) / top).toFixed(1);
  const path = values.map((value, i) =>
    value === null ? '' : `${values[i - 1] == null ? 'M' : 'L'}${i} ${y(value)}h1`,
  );
  return (
    <svg
      class="spark"
      viewBox={`0 0 ${values.length || 1} 24`}
      preserveAspectRatio="none"
      role="img"
      aria-label="Recent load"
    >
      {threshold !== null && <path class="rule" d={`M0 ${y(threshold)}H${values.length}`} />}
      <path d={path.join('')} />
    </svg>
  );
}
