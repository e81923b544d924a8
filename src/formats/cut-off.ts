import type { PlugName } from '../readings/plug-registry.js';
import type { Dialect } from './dialect.js';
import { splitFields } from './fields.js';

const NAMES = ['plug', 'household', 'house'] as const;

/**
 * Whether a readable last line, which had no line end, shows that its last field was cut: a new plug whose name is
 * the start of a known one's, a load with fewer decimals than all the others, a short timestamp, or missing columns.
 */
export function isCutOff(text: string, name: PlugName, { layout }: Dialect, known: readonly PlugName[]): boolean {
  if (layout?.separator === 'json' || /["\r]$/.test(text)) return false;
  const fields = splitFields(text, layout?.separator ?? ',') ?? [];
  const last = fields.length - 1;
  if (layout?.wide && fields[last] === '') return false;
  if (layout?.columns.time === last)
    return /^\d+$/.test(fields[last]) && ![10, 13, 14, 16, 19].includes(fields[last].length);
  if (layout && fields.length < layout.headings.length && Object.values(layout.columns).includes(last)) return true;
  if (layout?.columns.load === last) return (/[.,](\d*)/.exec(fields[last])?.[1].length ?? 0) < (layout.decimals ?? 0);
  const cut = layout ? NAMES.find((role) => layout.columns[role] === last) : 'house';
  if (!cut) return false;
  const others = NAMES.filter((role) => role !== cut);
  const alike = known.filter((plug) => plug[cut].startsWith(name[cut]) && others.every((r) => plug[r] === name[r]));
  return alike.length > 0 && alike.every((plug) => plug[cut] !== name[cut]);
}
