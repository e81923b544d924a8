import type { JSX } from 'preact';

export interface Choice {
  label: string;
  href: string;
  isCurrent: boolean;
}

/** A row of links, of which one may be the current one. */
export function Switch({
  label,
  isLabelled,
  choices,
}: {
  label: string;
  isLabelled?: boolean;
  choices: Choice[];
}): JSX.Element {
  return (
    <nav class="switch" aria-label={label}>
      {isLabelled && <small>{label}</small>}
      <span>
        {choices.map((choice) => (
          <a key={choice.label} href={choice.href} aria-current={choice.isCurrent}>
            {choice.label}
          </a>
        ))}
      </span>
    </nav>
  );
}
