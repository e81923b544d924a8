export const OUTCOMES = [
  'accepted',
  'work',
  'duplicate',
  'zero',
  'negative',
  'unavailable',
  'late',
  'future',
  'invalid',
] as const;

/** What became of a row. Each row has exactly one. */
export type Outcome = (typeof OUTCOMES)[number];
export type OutcomeCounts = Record<Outcome, number>;

export function noOutcomes(): OutcomeCounts {
  return { accepted: 0, work: 0, duplicate: 0, zero: 0, negative: 0, unavailable: 0, late: 0, future: 0, invalid: 0 };
}

export function totalRows(counts: OutcomeCounts): number {
  return OUTCOMES.reduce((sum, outcome) => sum + counts[outcome], 0);
}

/** Such as `12 rows: 7 accepted, 5 work`. */
export function describeOutcomes(counts: OutcomeCounts): string {
  const total = totalRows(counts);
  const parts = OUTCOMES.filter((outcome) => counts[outcome] > 0).map((outcome) => `${counts[outcome]} ${outcome}`);
  return `${total} ${total === 1 ? 'row' : 'rows'}${parts.length > 0 ? `: ${parts.join(', ')}` : ''}`;
}
