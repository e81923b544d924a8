import { DuckDBInstance } from '@duckdb/node-api';

export const COLUMNS = {
  id: 'BIGINT',
  timestamp: 'INTEGER',
  value: 'DOUBLE',
  property: 'INTEGER',
  plug_id: 'INTEGER',
  household_id: 'INTEGER',
  house_id: 'INTEGER',
};

export const connect = async () => (await DuckDBInstance.create(':memory:')).connect();

export const quoted = (text) => `'${text.replaceAll("'", "''")}'`;

/** The table of the recording that the parameter `$path` names. */
export function readRecording(valueType = COLUMNS.value) {
  const types = Object.entries({ ...COLUMNS, value: valueType }).map(([name, type]) => `'${name}': '${type}'`);
  return `read_csv($path, auto_detect = false, header = false, delim = ',', columns = {${types.join(', ')}})`;
}
