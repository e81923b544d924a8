import type { JSX } from 'preact';
import { usePage } from '../page-state.js';
import type { Answer } from '../poll.js';

/** Says why an answer is not there. Nothing when all is well. */
export function Pending({
  answer: { data, error, missing },
  what,
}: {
  answer: Answer<unknown>;
  what: string;
}): JSX.Element | null {
  const { online } = usePage();
  // The page itself reports a lost connection.
  if (error && online)
    return (
      <p class="pending warn" role="alert">
        Could not load {what}: {error}.
      </p>
    );
  if (data) return null;
  if (missing) return <p class="pending">The receiver does not have {what}.</p>;
  return <p class="pending">{online ? `Loading ${what}…` : `Waiting for the receiver, to load ${what}.`}</p>;
}
