import { ConfigurationError } from '../dstream/errors.js';
import { group, type ValueType } from '../settings/setting.js';
import { durations, list, mapped, refusal } from '../settings/value-types.js';
import { BUILT_IN_MODELS, modelsNamed } from './built-in.js';
import { type CustomModel, customModel } from './kinds/custom-model.js';
import type { Model } from './model.js';

/** The names, with the percentiles as one. */
const NAMES = BUILT_IN_MODELS.map(({ name }) => name)
  .join(', ')
  .replace(/p1, .*p99/, 'p1 to p99');

const model: ValueType<string | CustomModel, Model[]> = {
  form: 'value',
  schema: () => ({ enum: ['all', ...BUILT_IN_MODELS.map(({ name }) => name)] }),
  read(given, where): Model[] {
    if (typeof given === 'object' && given !== null) return [readCustom(given, where)];
    const models = modelsNamed([given]);
    if (!models) throw refusal(where, `a comma list of ${NAMES}; or all`, given);
    return models;
  },
};

function readCustom(given: CustomModel, where: string): Model {
  const { name, level } = given;
  if (typeof level !== 'function') throw refusal(where, 'a name, or an object with a name and a level function', given);
  if (typeof name !== 'string' || !/^[a-z][\w.-]{0,63}$/i.test(name)) {
    throw refusal(`a name in ${where}`, 'a letter, then up to 63 letters, digits, ".", "_" and "-"', name);
  }
  if (modelsNamed([name])) throw new ConfigurationError(`${name} is built in; give your model another name`);
  return customModel(given);
}

/** The built-in ones have their own order, and a user's follow as they were given. */
function inRowOrder(chosen: Model[][], where: string): Model[] {
  const all = chosen.flat();
  const custom = all.filter((one) => !BUILT_IN_MODELS.includes(one));
  if (new Set(custom.map(({ name }) => name)).size < custom.length) {
    throw new ConfigurationError(`${where} has two models of one name; give each its own`);
  }
  return [...BUILT_IN_MODELS.filter((one) => all.includes(one)), ...custom];
}

export const MODEL_SETTINGS = group('Models', 'results.md', {
  model: {
    type: mapped(list('names', model), inRowOrder),
    default: 'median',
    help: `a comma list of ${NAMES}; all is the first three`,
  },
  window: { type: durations, default: '1h', help: 'how far back each result looks; a comma list' },
});
