// Names for the parts of an output. Each part has its own, so that one more part leaves the others as they were.

/** The path of every field, such as `.series[].model`. */
export function fieldPaths(value, path = '') {
  if (Array.isArray(value)) return value.flatMap((item) => fieldPaths(item, `${path}[]`));
  if (value === null || typeof value !== 'object') return [];
  return Object.entries(value).flatMap(([key, inner]) => [`${path}.${key}`, ...fieldPaths(inner, `${path}.${key}`)]);
}

export const jsonFields = (label, value) => fieldPaths(value).map((path) => `${label}: field ${path}`);

export const ndjsonFields = (label, text) =>
  text.split('\n').flatMap((line) => (line ? jsonFields(label, JSON.parse(line)) : []));

/** With their places, since programs read CSV by position too. */
export const csvColumns = (label, text) =>
  text
    .split('\n')[0]
    .split(',')
    .map((name, i) => `${label}: column ${i + 1} is ${name}`);
