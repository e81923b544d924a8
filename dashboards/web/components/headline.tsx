import type { JSX } from 'preact';
import { Fragment } from 'preact';
import { type HouseCounts, standouts } from '../ranking.js';

export function Headline({ ranked }: { ranked: HouseCounts[] }): JSX.Element {
  const top = standouts(ranked);
  if (ranked.length === 1)
    return (
      <h1>
        Only house <bdi>{ranked[0].house}</bdi> has a load in this window
      </h1>
    );
  if (top.length === 0) return <h1>{ranked.length === 0 ? 'No readings in this window' : 'No house stands out'}</h1>;
  return (
    <h1>
      {top.length === 1 ? 'House ' : 'Houses '}
      {top.map(({ house }, i) => (
        <Fragment key={house}>
          {i > 0 && (i === top.length - 1 ? ' and ' : ', ')}
          <bdi>{house}</bdi>
        </Fragment>
      ))}
      {top.length === 1 ? ' stands out' : ' stand out'}
    </h1>
  );
}
