// config.schema.json, from the declarations of the settings.
import { FILE_SETTINGS } from '../../src/job/settings.js';
import { keyOf } from '../../src/settings/setting.js';

async function propertyOf({ type, help, default: fallback, defaultText }) {
  // A default in words depends on the command or the machine, so an editor must not fill it in.
  if (defaultText) return { description: `${help} (default: ${defaultText})`, ...(await type.schema()) };
  return { description: help, ...(fallback !== undefined && { default: fallback }), ...(await type.schema()) };
}

export async function configSchema() {
  const properties = { $schema: { description: 'where an editor finds this schema', type: 'string' } };
  for (const [name, setting] of Object.entries(FILE_SETTINGS)) properties[keyOf(name)] = await propertyOf(setting);
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    $comment: 'Written by `npm run docs` from the declarations in src. Change those, not this file.',
    title: 'The config file of plugwatch',
    type: 'object',
    additionalProperties: false,
    properties,
  };
}
