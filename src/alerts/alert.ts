import type { PlugName } from '../readings/plug-registry.js';

/** Checkpoints know a kind by its place here. */
export const BUILT_IN_KINDS = ['high', 'long', 'frozen', 'silent', 'stopped', 'busy', 'dropped'] as const;
export type BuiltInKind = (typeof BUILT_IN_KINDS)[number];

export const ALERT_KINDS = [...BUILT_IN_KINDS, 'rule'] as const;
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
  /** For `silent`: the same for all plugs that fell silent together, which may be one. Format 1 has none. */
  readonly outage?: string;
  /** It tells of something that has happened, such as the end of a wash, so its closing is no news. */
  readonly isMomentary?: boolean;
}
