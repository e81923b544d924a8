/** Starts the identity of a composite key, and of any string that could be taken for one. */
const MARK = '\0';
const MAX_DEPTH = 100;

/** A primitive that two keys share exactly when they are equal by value. As in a `Map`, NaN is NaN and -0 is 0. */
export function identityOf(key: unknown): unknown {
  if (typeof key === 'string') return key.startsWith(MARK) ? MARK + spell(key, 0) : key;
  return typeof key === 'number' ? key : MARK + spell(key, 0);
}

/** The partition of a key, by FNV-1a, which is the same in every process. */
export function partitionOf(key: unknown, numPartitions: number): number {
  const text = spell(key, 0);
  let hash = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  return ((hash ^ (hash >>> 16)) >>> 0) % numPartitions;
}

/** Strings carry their length, so no text inside one can pass for structure. */
function spell(key: unknown, depth: number): string {
  if (typeof key === 'string') return `"${key.length}:${key}`;
  if (typeof key === 'bigint') return `${key}n`;
  if (typeof key === 'function' || typeof key === 'symbol') throw refusal(`a ${typeof key}`);
  if (typeof key !== 'object' || key === null) return String(key);
  if (depth > MAX_DEPTH) throw refusal(`a value that holds itself or is over ${MAX_DEPTH} levels deep`);

  const prototype = Object.getPrototypeOf(key);
  if (prototype === Date.prototype) return `@${(key as Date).getTime()}`;
  if (prototype === Array.prototype) return `[${Array.from(key as unknown[], (part) => spell(part, depth + 1))}]`;
  if (prototype !== Object.prototype && prototype !== null) {
    throw refusal(`an instance of ${prototype.constructor?.name || 'a class'}`);
  }
  if (Object.getOwnPropertySymbols(key).length > 0) throw refusal('an object with a symbol property');
  const fields = Object.entries(key).sort(([a], [b]) => (a < b ? -1 : 1));
  return `{${fields.map(([name, part]) => `${spell(name, depth)}=${spell(part, depth + 1)}`)}}`;
}

function refusal(what: string): TypeError {
  return new TypeError(`${what} can't be compared by value; use primitives, Dates, arrays or plain objects as keys`);
}
