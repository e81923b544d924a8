/** Input that can't be used. The message names the cause and the mend. */
export class InputError extends Error {
  override readonly name: string = 'InputError';
}

/** Text from the data that can't move the cursor, change colours or reorder the line. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu, '\ufffd');
}

/** Text from the data, made safe and short for a one-line message. */
export function quoted(text: string): string {
  return `"${printable(text.length > 40 ? `${text.slice(0, 40)}…` : text)}"`;
}
