/** Tasmota prints a failed measurement as C does, which JSON has no word for. Strings are matched only to be kept. */
const STRING_OR_NAN = /"(?:[^"\\]|\\.)*"?|-?\b(?:nan|inf(?:inity)?)\b/gis;

/** A payload's object or list, or undefined if it holds neither. */
export function parsePayload(text: string): unknown {
  if (!text.startsWith('{') && !text.startsWith('[')) return undefined;
  return parse(text) ?? parse(text.replace(STRING_OR_NAN, (found) => (found.startsWith('"') ? found : 'null')));
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
