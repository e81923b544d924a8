import type { FormatOptions } from '../format/dialect.js';
import type { Input } from './input.js';
import { openInput } from './open-input.js';

export function openFiles(locations: readonly string[], _options: FormatOptions): Promise<Input> {
  return openInput(locations[0]);
}
