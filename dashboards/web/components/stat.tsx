import type { ComponentChildren, JSX } from 'preact';

export function Stat({
  label,
  value,
  children,
}: {
  label: string;
  value: string;
  children: ComponentChildren;
}): JSX.Element {
  return (
    <div class="stat">
      <dt>{label}</dt>
      <dd>
        <b>{value}</b>
        <small>{children}</small>
      </dd>
    </div>
  );
}
