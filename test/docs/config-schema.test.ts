import { Ajv } from 'ajv';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { readConfigFile } from '../../src/job/config-file.js';
import { tempFile } from '../support/files.js';
import { blocksOf, PAGES, read } from './manual.js';

const schema = JSON.parse(read('config.schema.json'));
const validate = new Ajv({ allowUnionTypes: true }).compile(schema);
const load = (text) => readConfigFile(tempFile(text, 'config.yaml'));

/** All YAML but the scenarios of `generate`. */
const EXAMPLES = ['README.md', ...PAGES].flatMap((page) =>
  blocksOf(page)
    .filter(({ language, text }) => language === 'yaml' && !/^faults:/m.test(text))
    .map(({ text }) => [page, text]),
);

test('the manual has examples', () => expect(EXAMPLES.length).toBeGreaterThan(4));

test.each([
  ...EXAMPLES,
  ['data/demo.yaml', read('data/demo.yaml')],
  ['JSON that names the schema', '{ "$schema": "./config.schema.json", "http": "off", "model": "all,p90" }'],
  ['a login', 'kafka: { tls: true, username: plugs }'],
])('the schema and plugwatch both take the config in %s', async (_, text) => {
  validate(parse(text));
  expect(validate.errors).toBeNull();
  await load(text);
});

test('every default is valid', () => {
  const defaults = Object.entries(schema.properties).map(([key, property]) => [key, property.default]);
  validate(Object.fromEntries(defaults));
  expect(validate.errors).toBeNull();
});

test.each([
  'windw: 1h',
  'keepZeros: true',
  'config: other.yaml',
  'keep_zeros: yes please',
  'interval: 10',
  'window: [1h, soon]',
  'window: []',
  'model: p100',
  'forecast_days: 0',
  'format: xml',
  'from: [{ host: a }]',
  'devices: { fridge: { room: kitchen } }',
  'rules: [{ name: heavy, above: 2kW }]',
  'kafka: { tls: maybe }',
  '[window, 1h]',
])('both refuse %s', async (text) => {
  expect(validate(parse(text))).toBe(false);
  await expect(load(text)).rejects.toThrow('config.yaml');
});
