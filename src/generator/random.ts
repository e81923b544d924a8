// Every draw is a hash of a key and a position, not the next of a sequence. So any plug can be asked about any
// second without running what came before, and adding houses changes nothing in the others.

/** A new 32-bit key from a key and an integer, of which the low 32 bits count. */
export function derive(key: number, position: number): number {
  let bits = key ^ Math.imul(position, 0x9e3779b1);
  bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return ((bits ^ (bits >>> 16)) + 0x6d2b79f5) | 0;
}

/** Uniform in [0, 1). */
export function draw(key: number, position: number): number {
  return (derive(key, position) >>> 2) / 2 ** 30;
}

export type Range = readonly [low: number, high: number];

export function drawBetween(key: number, position: number, [low, high]: Range): number {
  return low + (high - low) * draw(key, position);
}
