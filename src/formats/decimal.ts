const SHORT = /^\d{1,10}(?:\.\d{1,3})?$/;
const DECIMAL = /^([+-]?)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d{1,3}))?$/;

/**
 * Decimal text times 10^places, rounded half up to an integer, or NaN if the text is no number.
 * It works on the digits, because the nearest double of `1.0005` is already below the half.
 */
export function scaleDecimal(text: string, places: number): number {
  // With at most three decimals and ten digits before them, the product is far too near a whole number to go wrong.
  if (places === 3 && SHORT.test(text)) return Math.round(Number(text) * 1000);
  const [, sign, whole = '', fraction = '', exponent = '0'] = DECIMAL.exec(text) ?? [];
  if (whole === '' && fraction === '') return Number.NaN;
  const point = whole.length + places + Number(exponent);
  if (point < 0) return 0;
  const digits = (whole + fraction).padEnd(point, '0');
  const size = Number(digits.slice(0, point));
  const rest = digits.slice(point).replace(/0+$/, '');
  return sign === '-' ? 0 - size - Number(rest > '5') : size + Number(rest >= '5');
}

/** Thousandths as decimal text with no needless digits: milliwatts as watts, or milliseconds as seconds. */
export function formatThousandths(thousandths: number): string {
  return `${thousandths / 1000}`;
}
