// What the paths of a recording's files say of their plugs, houses and days.

const MONTH = '(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(?:uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?';
const [YEAR, MM, DD] = ['(?:19|20)\\d\\d', '(?:0[1-9]|1[0-2])', '(?:0[1-9]|[12]\\d|3[01])'];
const [M, D, GAP] = [`(?:${MM}|[1-9])`, `(?:${DD}|[1-9])`, '[-_. ]'];
/** Four or six bare digits after a date may be a plug's id, so a time of day needs a T or its own gaps. */
const CLOCK = '(?:T[0-2]\\d(?:[-_.:]?[0-5]\\d){1,2}Z?|[-_ ][0-2]\\d(?:[-_.:][0-5]\\d){1,2})?';
/** Digits with no gap are a date only where they stand alone or follow a word, and so not within a hex id. */
const ALONE = '(?:(?<![\\da-z])|(?<=[g-z][a-z]*))';
/** Only the first that fits is taken out, so that a plug's number beside a date is never read as part of it. */
const DATES = [
  `${YEAR}(${GAP})${M}\\1${D}${CLOCK}`,
  `${ALONE}${YEAR}${MM}${DD}(?:[0-2]\\d[0-5]\\d[0-5]\\d|${CLOCK})`,
  `(?:${D}([-. ])${D}\\1|${DD}_${DD}_)${YEAR}${CLOCK}`,
  `(?:${DD}${GAP}?|[1-9][-. ]?)${MONTH}${GAP}?${YEAR}`,
  `(?<![a-z])${MONTH}${GAP}?${D},?${GAP}${YEAR}|${YEAR}${GAP}?${MONTH}${GAP}?${D}`,
  `${ALONE}(?:${DD}${MM}|${MM}${DD})${YEAR}`,
  `(?<=^|[_ ])\\d\\d([-.])${DD}\\1\\d\\d(?![-.:][\\da-f]{2}\\b)`,
  `${ALONE}${YEAR}[-.]${MM}|(?<![a-z])${MONTH}${GAP}?${YEAR}`,
].map((date) => new RegExp(`(?<!\\d)(?:${date})(?![\\da-z])`, 'gi'));
const ENDING = /(\.(csv|tsv|txt|ndjson|jsonl?|gz|parquet|pq|arrows?|feather|ipc|zip))+$/i;
/** File names that say nothing of a plug. */
const GENERIC = /^(data|power|watts?|loads?|readings?|values?|measurements?|export|log|output|part)([-_ ]?0+)?$/i;
const HOUSE = /(?<![a-z])(?:house|home|building|haus)[-_ ]?0*(\d{1,3})(?![\d-])/i;

export interface FileName {
  /** The plug of rows that name none. */
  readonly device: string;
  /** The number in a part of the path such as `House_3`. */
  readonly house: string | undefined;
}

const partsOf = (path: string): string[] => path.split(/[/\\]/).map((part) => part.replace(ENDING, ''));

function withoutDates(name: string): string {
  const date = DATES.find((pattern) => name.search(pattern) >= 0);
  if (!date) return name;
  const pieces = name
    .replace(/\.(dat|log)$/i, '')
    .replace(date, '/')
    .split('/');
  return pieces
    .map((piece) => piece.replace(/^[-_. )\]]+|[-_. ([]+$/g, ''))
    .filter((piece, at) => piece !== '' && !(piece === 'to' && at > 0))
    .join('_');
}

/** Without those that only sort files by time, such as `2021/05/14` or `march`. */
function namedFolders(folders: readonly string[]): string[] {
  const named: string[] = [];
  let followsYear = false;
  for (const folder of folders) {
    followsYear = new RegExp(`^(${YEAR}|${MONTH}${followsYear ? `|${D}` : ''})$`, 'i').test(folder);
    if (!followsYear && withoutDates(folder) !== '') named.push(withoutDates(folder));
  }
  return named;
}

/**
 * A lone file is its own plug. Among several, a date is no part of a name, and a file with no other takes its folder's.
 * So does one with a name such as `data`, where the folders differ.
 * Files that this would give one name though they lie in different folders keep as many of them as tell them apart.
 */
export function nameFiles(paths: readonly string[]): FileName[] {
  const isLone = paths.length === 1;
  const foldersOf = (path: string): string[] => (isLone ? [] : namedFolders(partsOf(path).slice(0, -1)));
  const areApart = new Set(paths.map((path) => foldersOf(path).join('/'))).size > 1;
  const files = paths.map((path) => {
    const parts = partsOf(path);
    const whole = parts.at(-1) ?? '';
    const undated = isLone ? whole : withoutDates(whole);
    const stem = areApart && GENERIC.test(undated) ? '' : undated;
    const trail = [...foldersOf(path), stem].filter(Boolean);
    const house = parts.map((part) => HOUSE.exec(part)?.[1]).findLast(Boolean);
    return { whole, house, trail: stem === whole || trail.length === 0 ? [whole] : trail };
  });
  const trails = new Map(files.map(({ trail }) => [trail.join('/'), trail]));
  const names = new Map<string, string>();
  const counts = new Map<string, number>();
  const endsOf = (trail: readonly string[]): string[] => trail.map((_, at) => trail.slice(-1 - at).join('/'));
  for (const trail of trails.values()) {
    // Files that had no date never took a folder into their name, and join those that are called the same.
    if (trail.length > 1) for (const end of endsOf(trail)) counts.set(end, (counts.get(end) ?? 0) + 1);
  }
  for (const [key, trail] of trails) names.set(key, endsOf(trail).find((end) => (counts.get(end) ?? 1) === 1) ?? key);
  return files.map(({ whole, house, trail }) => ({ device: names.get(trail.join('/')) ?? whole, house }));
}

/** The day that a file's name gives with the year first, in Unix milliseconds at UTC. */
export function dayOfFile(path: string): number | undefined {
  const day = new RegExp(`(?<!\\d)(${YEAR})(${GAP}?)(${MM})\\2(${DD})(?!\\d)`).exec(partsOf(path).at(-1) ?? '');
  return day ? Date.UTC(Number(day[1]), Number(day[3]) - 1, Number(day[4])) : undefined;
}
