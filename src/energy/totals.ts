import type { PlugName } from '../readings/plug-registry.js';

/** Neither total ever falls, and a checkpoint keeps both. */
export interface PlugTotal extends PlugName {
  /** Drawn, in kWh. */
  readonly kwh: number;
  /** What its negative loads have given, as a positive number. */
  readonly producedKwh: number;
  /** Its load now. Undefined while that is not known. */
  readonly watts: number | undefined;
  /** The time of its last report, in Unix milliseconds. */
  readonly lastSeen: number | undefined;
}

/** A job's running totals, as of its latest batch. */
export interface EnergyTotals {
  /** Of the plug at one of the job's indexes. Undefined at one that is free. */
  totalOf(key: number): PlugTotal | undefined;
}
