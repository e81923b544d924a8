/** An integer that counts units of 10^-places, with all its decimals. Empty for no value. */
export function fixedPoint(units: number | undefined, places: number): string {
  if (units === undefined) return '';
  const digits = `${units}`.padStart(places + 1, '0');
  return `${digits.slice(0, -places)}.${digits.slice(-places)}`;
}
