// biome-ignore-all lint/correctness/noPrecisionLoss: here, literals are 64-bit integers.

/** A bit for each of the 16 bytes that is no digit. */
export function nonDigits(bytes: v128): u64 {
  // Adding 70 takes exactly the digits to the ten greatest signed bytes.
  return u64(i8x16.bitmask(i8x16.lt_s(i8x16.add(bytes, i8x16.splat(70)), i8x16.splat(118))));
}

/** The number that `count` digits at `at` spell, for 1 to 8 of them. */
export function digits(at: usize, count: usize): u64 {
  let word = (load<u64>(at) << (64 - 8 * u64(count))) & 0x0f0f0f0f0f0f0f0f;
  word = ((word * 2561) >> 8) & 0x00ff00ff00ff00ff;
  word = ((word * 6553601) >> 16) & 0x0000ffff0000ffff;
  return (word * 42949672960001) >> 32;
}

/** The thousandths that `count` decimals at `at` spell, for 0 to 3 of them. */
export function thousandths(at: usize, count: usize): u64 {
  const word = load<u32>(at) & 0x0f0f0f & ((1 << (8 * u32(count))) - 1);
  return u64((word & 255) * 100 + ((word >> 8) & 255) * 10 + (word >> 16));
}

/** The first `count` of the bytes, and then zeros. */
export function firstBytes(bytes: v128, count: usize): v128 {
  const places = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  return v128.and(bytes, i8x16.lt_s(places, i8x16.splat(i8(count))));
}
