import type { ZodType } from 'zod';
import { ConfigurationError } from '../dstream/errors.js';
import type { JsonSchema, ValueType } from './setting.js';

/** Nested keys, as a zod schema. That is loaded only when the section is given, since most runs have none. */
export function section<Given, Value>(load: () => Promise<ZodType<Value, Given>>): ValueType<Given, Value> {
  return {
    form: 'section',
    async schema(): Promise<JsonSchema> {
      const { toJSONSchema } = await import('zod');
      const { $schema: _, ...schema } = toJSONSchema(await load(), { io: 'input', target: 'draft-7' });
      return schema;
    },
    read: async (given, where) => checked(await load(), given, where.replace(/:$/, ''), 'docs/config.md'),
  };
}

/** Names the first fault by the keys that lead to it from `where`, and the page that describes them. */
export function checked<Value>(schema: ZodType<Value>, given: unknown, where: string, page: string): Value {
  const { data, error } = schema.safeParse(given);
  if (!error) return data;
  const [{ path, message }] = error.issues;
  throw new ConfigurationError(`${[where, ...path].join(' > ')}: ${message}; see ${page}`);
}
