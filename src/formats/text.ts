import { isUtf8 } from 'node:buffer';
import { TextDecoder } from 'node:util';

const MAX_OBJECT_LINES = 1 << 20;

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

/** Whether the text starts as Telegraf's batch form does: one object, with its metrics in an array. */
export const isMetricBatch = (text: string): boolean => /^\s*\{\s*"metrics"\s*:\s*\[\s*\{/.test(text);

/** One reading a line, also when the text is a JSON array, batches of metrics, or an object laid out over several. */
export function linesOf(body: string): string {
  const text = body.replace(/^\ufeff/, '').replace(/\r\n?/g, '\n');
  if (!/^\s*[[{]/.test(text)) return `${text}\n`;
  const objects = new ObjectLines();
  return (
    itemsOf(text) ??
    text
      .split('\n')
      .map((line) => objects.push(line))
      .join('') + objects.finish()
  );
}

/** Takes JSON line by line, and gives a line for each object that is laid out over several, and for each metric of a batch. */
export class ObjectLines {
  #begun: string[] = [];

  /** The lines that this one completes, each with its line feed. */
  push(line: string): string {
    if (this.#begun.length === 0 && line.trimEnd() !== '{')
      return (isMetricBatch(line) && itemsOf(line)) || `${line}\n`;
    return this.#begun.push(line) < MAX_OBJECT_LINES && line[0] !== '}' ? '' : this.finish();
  }

  /** An object that has no end is one line too, which is then counted as invalid. */
  finish(): string {
    const text = this.#begun.join('');
    this.#begun = [];
    return text && (itemsOf(text) ?? `${text.slice(0, 100).replaceAll('}', '')}\n`);
  }
}

/** Undefined if the text is not one JSON value. */
function itemsOf(text: string): string | undefined {
  try {
    const value = JSON.parse(text);
    const items: unknown[] = isMetricBatch(text) ? value.metrics : [value].flat();
    return items.map((item) => `${JSON.stringify(item)}\n`).join('');
  } catch {
    return undefined;
  }
}
