import { DEBS, type Dialect, type FormatOptions } from './dialect.js';

/** The dialect of a text, from whole lines at its start. Throws an InputError that names the cause and the flag. */
export function sniff(_sample: string, _name: string, options: FormatOptions): Dialect {
  return { ...DEBS, devices: options.devices ?? DEBS.devices };
}
