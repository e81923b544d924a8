import { atMost, secondsOf } from '../report.js';

/** Odd, as `measureInTurns` needs. */
export const ROUNDS = 5;

/** A row of the table, from two timed contenders. */
export const against = (own, yardstick, target) => [
  own.name,
  secondsOf(own),
  yardstick.name,
  secondsOf(yardstick),
  ...atMost(own.seconds / yardstick.seconds, target),
];
