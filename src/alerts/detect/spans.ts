export const MINUTE = 60_000;
export const HOUR: number = 60 * MINUTE;
export const DAY: number = 24 * HOUR;
/** In place of the time at which a condition began: it does not hold. */
export const NEVER = -1;
