import type { Dialect, Layout } from '../../formats/dialect.js';
import { listed } from '../../formats/entities.js';
import { FormatSurvey } from '../../formats/format-survey.js';
import { quoted } from '../../readings/errors.js';
import { dayOfFile, type FileName } from './file-names.js';
import type { SurveyedFile } from './survey-file.js';

/** Each file's dialect, with the help of the others where its own rows leave a doubt, and notes on all of them. */
export function settleDialects(
  files: readonly SurveyedFile[],
  names: readonly FileName[],
): { dialects: Dialect[]; notes: string[] } {
  const surveys = files.map(({ found }) => (found instanceof FormatSurvey ? found : undefined));
  const orders = files.map(
    ({ input }, at) => surveys[at]?.hints.dateOrder ?? surveys[at]?.orderThatGives(dayOfFile(input.name) ?? Number.NaN),
  );
  const shown = new Set(orders.filter(Boolean));
  const sharedOrder = shown.size === 1 ? [...shown][0] : undefined;
  // A day on standby does not look like kilowatts beside the same plug's other days.
  const large = new Set(names.filter((_, at) => surveys[at]?.hints.hasLargeLoads).map(({ device }) => device));
  const own = files.map(({ found, notes }, at): Dialect => {
    const hints = { dateOrder: orders[at] ?? sharedOrder, hasLargeLoads: large.has(names[at].device) };
    const dialect = found instanceof FormatSurvey ? found.dialect(hints) : found;
    return { ...dialect, notes: [...notes, ...dialect.notes] };
  });

  const notes = plugNotes(files, own);
  if (!sharesPlugsAcrossHouses(own, names)) return { dialects: own, notes };
  const dialects = own.map((dialect, at) => {
    const { layout } = dialect;
    return layout && plugsOf(layout).length > 0
      ? { ...dialect, layout: { ...layout, house: names[at].house } }
      : dialect;
  });
  return {
    dialects,
    notes: [
      ...notes,
      'files of different houses have the same plug names, so each is read as the house that its path numbers',
    ],
  };
}

const isNamedByFile = (layout: Layout): boolean =>
  !layout.points && layout.columns.plug === undefined && layout.wide?.areChannels !== false;

/** The plugs that are known before any row is read. */
function plugsOf(layout: Layout): string[] {
  if (isNamedByFile(layout)) return [layout.device];
  return layout.wide?.areChannels === false ? layout.wide.plugs.map(({ name }) => name) : [];
}

function sharesPlugsAcrossHouses(dialects: readonly Dialect[], names: readonly FileName[]): boolean {
  const houses = new Map<string, string>();
  return dialects.some(({ layout }, at) => {
    const { house } = names[at];
    if (!layout || house === undefined || layout.columns.house !== undefined) return false;
    const plugs = plugsOf(layout);
    const isShared = plugs.some((plug) => (houses.get(plug) ?? house) !== house);
    for (const plug of plugs) houses.set(plug, house);
    return isShared;
  });
}

function plugNotes(files: readonly SurveyedFile[], dialects: readonly Dialect[]): string[] {
  const named = dialects.flatMap(({ layout }, at) =>
    layout && isNamedByFile(layout) ? { device: layout.device, file: files[at].input.name } : [],
  );
  if (named.length === 0) return [];
  const devices = [...new Set(named.map(({ device }) => device))];
  const subject = named.length === 1 ? named[0].file : `${named[0].file} and ${named.length - 1} more`;
  const plugs =
    devices.length === 1
      ? `all rows are read as the plug ${quoted(devices[0])}`
      : `each file's name gives its plug: ${listed(devices)}`;
  return [`${subject}: ${plugs}; --plug-column names a column of plugs`];
}
