import type { JSX } from 'preact';

/** A plug's recent load from zero up, with the threshold as a dashed line. A gap stays a gap. */
export function Sparkline({ values, threshold }: { values: (number | null)[]; threshold: number | null }): JSX.Element {
  const top = Math.max(threshold ?? 0, ...values.map((value) => value ?? 0)) || 1;
  const bottom = Math.min(0, ...values.map((value) => value ?? 0));
  const y = (value: number): string => (22 - (20 * (value - bottom)) / (top - bottom)).toFixed(1);
  const path = values.map((value, i) =>
    value === null ? '' : `${values[i - 1] == null ? 'M' : 'L'}${i} ${y(value)}h1`,
  );
  const area = values.map((value, i) => (value ? `M${i} ${y(0)}V${y(value)}h1V${y(0)}z` : ''));
  return (
    <svg
      class="spark"
      viewBox={`0 0 ${values.length || 1} 24`}
      preserveAspectRatio="none"
      role="img"
      aria-label="Recent load"
    >
      <path class="area" d={area.join('')} />
      {threshold !== null && <path class="rule" d={`M0 ${y(threshold)}H${values.length}`} />}
      <path d={path.join('')} />
    </svg>
  );
}
