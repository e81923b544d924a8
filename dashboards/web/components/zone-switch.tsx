import type { JSX } from 'preact';
import { OWN_ZONE, zone } from '../zone.js';

/** Names the zone of the page's times, and changes between the reader's own and UTC. */
export function ZoneSwitch({ onChoice }: { onChoice: (zone: string) => void }): JSX.Element {
  if (OWN_ZONE === 'UTC') return <small class="zone">Times in UTC</small>;
  const other = zone() === 'UTC' ? OWN_ZONE : 'UTC';
  const city = (name: string): string => name.slice(name.lastIndexOf('/') + 1).replaceAll('_', ' ');
  return (
    <button type="button" class="zone" title={`Show times in ${other}`} onClick={() => onChoice(other)}>
      <span>{zone() === 'UTC' ? 'UTC' : `${city(OWN_ZONE)} time`}</span> <small>⇄ {city(other)}</small>
    </button>
  );
}
