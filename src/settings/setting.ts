export type JsonSchema = Readonly<Record<string, unknown>>;

/** How a setting is spelled, and the value that it stands for. */
export interface ValueType<Given, Value> {
  /** A flag that is `repeated` gives a list. A `section` has no flag, since it is too long for one. */
  readonly form: 'value' | 'repeated' | 'switch' | 'section';
  /** What `--help` calls the flag's argument. */
  readonly placeholder?: string;
  /** For editors of the config file. */
  schema(): JsonSchema | Promise<JsonSchema>;
  /** `given` may really be anything. Throws a ConfigurationError that begins with `where`. */
  read(given: Given, where: string): Value | Promise<Value>;
  /** For a type that holds paths: what a config file in `folder` means by them. */
  rebase?(given: Given, folder: string): Given;
}

/** Everything about a setting but its name, which is its key in a `Settings`. */
export interface Setting {
  readonly type: ValueType<unknown, unknown>;
  /** One line. */
  readonly help: string;
  /** Spelled as a user would give it. */
  readonly default?: unknown;
  /** In words, for a default that depends on something. */
  readonly defaultText?: string;
  readonly group?: Group;
}

export interface Group {
  readonly title: string;
  /** The file in docs/ that explains it. */
  readonly page: string;
}

/** By name, in camel case. */
export type Settings = Readonly<Record<string, Setting>>;

/** Settings as a user gives them. */
export type Given<Declared extends Settings> = {
  readonly [Name in keyof Declared]?: Parameters<Declared[Name]['type']['read']>[0];
};

/** Settings once they have been read. */
export type Values<Declared extends Settings> = {
  readonly [Name in keyof Declared]:
    | Awaited<ReturnType<Declared[Name]['type']['read']>>
    | (Declared[Name] extends { default: unknown } ? never : undefined);
};

/** Declares settings that are listed together. */
export function group<Declared extends Settings>(title: string, page: string, settings: Declared): Declared {
  const entries = Object.entries(settings).map(([name, setting]) => [name, { ...setting, group: { title, page } }]);
  return Object.fromEntries(entries);
}

export function pick<Declared extends Settings, Name extends keyof Declared>(
  settings: Declared,
  ...names: Name[]
): Pick<Declared, Name> {
  return Object.fromEntries(names.map((name) => [name, settings[name]])) as Pick<Declared, Name>;
}

/** `keepZeros` as a config file spells it: `keep_zeros`. */
export const keyOf = (name: string): string => name.replace(/[A-Z]/g, (upper) => `_${upper.toLowerCase()}`);

/** `keepZeros` as a flag: `--keep-zeros`. */
export const flagOf = (name: string): string => `--${keyOf(name).replaceAll('_', '-')}`;

/** The default as the help shows it, unless there is nothing to say. */
export function defaultOf({ default: given, defaultText }: Setting): string | undefined {
  return defaultText ?? (typeof given === 'string' || typeof given === 'number' ? `${given}` : undefined);
}
