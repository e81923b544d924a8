import { isUtf8 } from 'node:buffer';
import { TextDecoder } from 'node:util';

let legacy: TextDecoder | undefined;

/** Bytes as text. Each run beyond ASCII is UTF-8 if it can be, and else Windows-1252, so no file is read twice to tell. */
export function textOf(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  return bytes.toString('latin1').replace(/[\x80-\xff]+/g, (run) => {
    const part = Buffer.from(run, 'latin1');
    legacy ??= new TextDecoder('windows-1252');
    // Without `stream`, some versions of Node decode this as Latin-1.
    return isUtf8(part) ? part.toString() : legacy.decode(part, { stream: true });
  });
}

/** One reading a line, also when the text is a JSON array or an object laid out over several. */
export function linesOf(body: string): string {
  const text = body.replace(/^\ufeff/, '').replace(/\r\n?/g, '\n');
  try {
    if (/^\s*[[{]/.test(text))
      return [JSON.parse(text)]
        .flat()
        .map((value) => `${JSON.stringify(value)}\n`)
        .join('');
  } catch {
    // Not one value, so it may be NDJSON.
  }
  return `${text}\n`;
}
