import type { PlugName } from '../readings/plug-registry.js';

export const ALERT_KINDS = ['high', 'long', 'frozen', 'silent', 'rule'] as const;
export type AlertKind = (typeof ALERT_KINDS)[number];

/** An alert opens once and closes once, and each is one event. */
export interface AlertEvent extends PlugName {
  /** The same for both events, and in every run on the same readings. */
  readonly id: string;
  readonly state: 'opened' | 'closed';
  /** When it opened or closed, in Unix milliseconds. */
  readonly time: number;
  /** When its condition began. */
  readonly since: number;
  readonly kind: AlertKind;
  /** The name of the user's rule, for that kind. */
  readonly rule?: string;
  /** What was seen and what is usual, in plain words. */
  readonly message: string;
  /** The same for the `silent` alerts of plugs in one house that fell silent together. */
  readonly outage?: string;
  /** Whether it tells of a moment, such as the end of a run, so that its closing is no news. */
  readonly isMomentary?: boolean;
}
