import { isAbsolute, join } from 'node:path';
import { type Duration, parseDuration, parsePositiveDuration } from '../dstream/duration.js';
import { ConfigurationError } from '../dstream/errors.js';
import { quoted } from '../readings/errors.js';
import type { JsonSchema, ValueType } from './setting.js';

const DURATION = '\\d+(\\.\\d+)?(ms|s|m|h|d)';

export function refusal(where: string, expected: string, given: unknown): ConfigurationError {
  const isText = ['string', 'number', 'boolean'].includes(typeof given) || given == null;
  const shown = isText ? quoted(`${given}`) : Array.isArray(given) ? 'a list' : `this ${typeof given}`;
  return new ConfigurationError(`${where} must be ${expected}, not ${shown}`);
}

/** A value that is spelled as one word or number. `convert` gives undefined for text that is not what is `expected`. */
export function scalar<Value, Given extends string | number = string>(
  placeholder: string,
  expected: string,
  convert: (text: string, where: string) => Value | undefined,
  schema: JsonSchema = { type: 'string' },
): ValueType<Given, Value> {
  return {
    form: 'value',
    placeholder,
    schema: () => schema,
    read(given, where): Value {
      const value = typeof given === 'string' || typeof given === 'number' ? convert(`${given}`, where) : undefined;
      if (value === undefined) throw refusal(where, expected, given);
      return value;
    },
  };
}

export const text = (placeholder: string, expected: string): ValueType<string, string> =>
  scalar(placeholder, expected, (given) => given || undefined);

export const isUrl = (given: string): boolean => /^[a-z][a-z\d+.-]*:\/\//i.test(given);

/** A URL stays as it is, and so does `-`, which stands for stdin or stdout. */
export function rebasePath(given: string, folder: string): string {
  return given === '-' || isUrl(given) || isAbsolute(given) ? given : join(folder, given);
}

export const path = (placeholder: 'file' | 'folder'): ValueType<string, string> => ({
  ...text(placeholder, `a ${placeholder}`),
  rebase: rebasePath,
});

export function oneOf<const Name extends string>(placeholder: string, names: readonly Name[]): ValueType<Name, Name> {
  return scalar(placeholder, `one of ${names.join(', ')}`, (given) => names.find((name) => name === given), {
    enum: names,
  });
}

export function wholeNumber(placeholder: string, least: number, most: number): ValueType<number, number> {
  return scalar(
    placeholder,
    `a whole number from ${least} to ${most}`,
    (given) => (/^\d+$/.test(given) && Number(given) >= least && Number(given) <= most ? Number(given) : undefined),
    { type: 'integer', minimum: least, maximum: most },
  );
}

export const onOff: ValueType<boolean, boolean> = {
  form: 'switch',
  schema: () => ({ type: 'boolean' }),
  read(given, where): boolean {
    if (typeof given !== 'boolean') throw refusal(where, 'true or false', given);
    return given;
  },
};

function durationBy(
  parse: (given: Duration, where: string) => number,
  schema: JsonSchema,
): ValueType<Duration, number> {
  return {
    form: 'value',
    placeholder: 'duration',
    schema: () => schema,
    read(given, where): number {
      if (typeof given !== 'string' && typeof given !== 'number') throw refusal(where, 'a duration', given);
      return parse(given, where);
    },
  };
}

const durationSchema = { type: 'string', pattern: `^${DURATION}$` };

/** In milliseconds, above zero. */
export const duration: ValueType<Duration, number> = durationBy(parsePositiveDuration, durationSchema);

export const durationOrZero: ValueType<Duration, number> = durationBy(parseDuration, {
  anyOf: [durationSchema, { const: 0 }],
});

/** The type's values, and the word `off`. */
export function orOff<Given, Value>(type: ValueType<Given, Value>): ValueType<Given | 'off', Value | 'off'> {
  return {
    form: 'value',
    placeholder: type.placeholder,
    schema: async () => ({ anyOf: [await type.schema(), { const: 'off' }] }),
    read: (given, where) => (given === 'off' ? 'off' : type.read(given as Given, where)),
  };
}

/** One or more values: a list, or text with commas between them. */
export function list<Given, Value>(
  placeholder: string,
  item: ValueType<Given, Value>,
): ValueType<Given | string | readonly Given[], Value[]> {
  return {
    form: 'value',
    placeholder,
    async schema(): Promise<JsonSchema> {
      const one = await item.schema();
      return { anyOf: [one, { type: 'array', items: one, minItems: 1 }, { type: 'string', pattern: ',' }] };
    },
    async read(given, where): Promise<Value[]> {
      const items = typeof given === 'string' ? given.split(',').map((one) => one.trim()) : [given].flat();
      if (items.length === 0) throw new ConfigurationError(`${where} is an empty list; name something in it`);
      const values: Value[] = [];
      for (const one of items) values.push(await item.read(one as Given, where));
      return values;
    },
  };
}

/** The type's values, made into others. `convert` may throw to refuse one. */
export function mapped<Given, Value, Mapped>(
  type: ValueType<Given, Value>,
  convert: (value: Value, where: string) => Mapped,
): ValueType<Given, Mapped> {
  return { ...type, read: async (given, where) => convert(await type.read(given, where), where) };
}

/** Lengths in milliseconds, each once, shortest first. */
export const durations: ValueType<Duration | readonly Duration[], number[]> = mapped(
  list('durations', duration),
  (lengths) => [...new Set(lengths)].sort((a, b) => a - b),
);

/** Milliwatts, or undefined for text that is no load such as 500, 500W or 2kW. */
export function parseLoad(text: string): number | undefined {
  const [, amount, kilo] = /^(-?\d+(?:\.\d+)?) ?(?:(k)?W)?$/.exec(text) ?? [];
  return amount === undefined ? undefined : Math.round(Number(amount) * (kilo ? 1e6 : 1e3));
}
