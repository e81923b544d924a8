import { LOWEST_LOAD } from './marks.js';

export const MAX_LINE_BYTES = 65_536;
/** The greatest load, in milliwatts, that fits a 32-bit column. */
export const MAX_MILLIWATTS = 2_147_483_647;
export const isBeyondLimit = (milliwatts: number): boolean => milliwatts > MAX_MILLIWATTS || milliwatts < LOWEST_LOAD;
export const MAX_PLUGS: number = 1 << 20;
/** In a cluster's combiner, in one partition of its input, and in a sender to Kafka. */
export const MAX_CLUSTER_PLUGS: number = 1 << 24;
export const MAX_NAME_LENGTH = 200;
/** The start of the year 5138, where Unix seconds reach twelve digits. */
export const MAX_TIME_MS = 1e14;
/** The most ports that a sender deals rows over. */
export const MAX_SOCKETS = 64;
