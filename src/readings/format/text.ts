import { isUtf8 } from 'node:buffer';
import { TextDecoder } from 'node:util';

let legacy: TextDecoder | undefined;

/** Whole lines as text. Each is UTF-8 if it can be, and else Windows-1252, so no file has to be read twice to tell. */
export function textOf(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  legacy ??= new TextDecoder('windows-1252');
  const lines: string[] = [];
  for (let at = 0, end = 0; at < bytes.length; at = end) {
    end = bytes.indexOf(10, at) + 1 || bytes.length;
    const line = bytes.subarray(at, end);
    // Without `stream`, some versions of Node decode this as Latin-1.
    lines.push(isUtf8(line) ? line.toString() : legacy.decode(line, { stream: true }));
  }
  return lines.join('');
}
