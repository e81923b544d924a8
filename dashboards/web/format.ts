// Figures as text. A missing one is a dash, and times are UTC.
type Maybe = number | null | undefined;
const orDash =
  (format: (value: number) => string): ((value: Maybe) => string) =>
  (value) =>
    value == null ? '–' : format(value);
const whole = new Intl.NumberFormat('en', { maximumFractionDigits: 0 });
const short = new Intl.NumberFormat('en', { maximumSignificantDigits: 3 });
const tenths = new Intl.NumberFormat('en', { minimumFractionDigits: 1, maximumFractionDigits: 1 });

export const count = orDash(whole.format);
export const percent = orDash((value) => `${value.toFixed(2)}%`);
export const watts = orDash((value) => `${tenths.format(value)} W`);
export const plural = (value: number, noun: string): string => `${count(value)} ${noun}${value === 1 ? '' : 's'}`;

export const duration = orDash((seconds) => {
  if (seconds < 1) return `${short.format(Math.round(seconds * 1e4) / 10)} ms`;
  if (seconds < 120) return `${short.format(seconds)} s`;
  if (seconds < 7200) return `${whole.format(seconds / 60)} min`;
  return seconds < 172_800 ? `${short.format(seconds / 3600)} h` : `${short.format(seconds / 86_400)} d`;
});

const iso = (seconds: number): string => new Date(seconds * 1000).toISOString();
export const day = (seconds: number): string => iso(seconds).split('T')[0];
export const clock = (seconds: number): string => iso(seconds).slice(-13, -5);
export const moment = orDash((seconds) => `${day(seconds)} ${clock(seconds)} UTC`);

/** The axis of a chart has little room. */
export const wattsTick = (value: number): string =>
  value < 1000 ? `${short.format(value)} W` : `${short.format(value / 1000)} kW`;

const MODEL_WORDS = new Map([
  ['mean', 'Mean'],
  ['median', 'Median'],
  ['mean-of-medians', 'Mean of medians'],
]);
/** Other models keep their spelling, since a user's own may differ only in case or punctuation. */
export const modelName = (model: string): string => MODEL_WORDS.get(model) ?? model;
export const modelInSentence = (model: string): string => MODEL_WORDS.get(model)?.toLowerCase() ?? model;
