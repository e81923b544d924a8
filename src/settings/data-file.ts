import { readFileSync } from 'node:fs';
import { parse } from 'yaml';
import { ConfigurationError } from '../dstream/errors.js';

/** The content of the YAML or JSON file that `flag` names. An empty file has no keys. */
export function readDataFile(path: string, flag: string): unknown {
  try {
    const bytes = readFileSync(path);
    const encoding = bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8';
    const text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
    // The parser knows no line end of a lone CR, and would take such a file for one comment.
    return parse(text.replace(/\r\n?/g, '\n'), { logLevel: 'error' }) ?? {};
  } catch (error) {
    const { syscall, code, message } = error as NodeJS.ErrnoException;
    if (syscall) throw new ConfigurationError(`can't read ${flag} ${path} (${code}); check the path`);
    throw new ConfigurationError(
      `${path} is not YAML or JSON in UTF-8: ${message.split('\n')[0].replace(/:$/, '')}; mend it`,
    );
  }
}
