// The zone in which the page shows times: the reader's own, unless they have chosen UTC.
const KEY = 'plugwatch.utc';
export const OWN_ZONE: string = new Intl.DateTimeFormat().resolvedOptions().timeZone ?? 'UTC';

let isUtc = false;
try {
  isUtc = localStorage.getItem(KEY) === 'true';
} catch {
  // A browser may refuse all storage. The choice then lasts as long as the page.
}

export const zone = (): string => (isUtc ? 'UTC' : OWN_ZONE);

export function chooseZone(name: string): void {
  isUtc = name === 'UTC';
  try {
    localStorage.setItem(KEY, `${isUtc}`);
  } catch {
    // As above.
  }
}
