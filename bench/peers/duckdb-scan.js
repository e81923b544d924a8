// The least that any program must do with the recording: read it and touch every column. DuckDB uses all cores.
import { DuckDBInstance } from '@duckdb/node-api';

const COLUMNS = {
  id: 'BIGINT',
  timestamp: 'INTEGER',
  value: 'DOUBLE',
  property: 'INTEGER',
  plug_id: 'INTEGER',
  household_id: 'INTEGER',
  house_id: 'INTEGER',
};

const types = Object.entries(COLUMNS).map(([name, type]) => `'${name}': '${type}'`);
const sums = Object.keys(COLUMNS).map((name) => `sum("${name}") AS "${name}"`);
const connection = await (await DuckDBInstance.create(':memory:')).connect();
const result = await connection.runAndReadAll(
  `SELECT count(*) AS "rows", ${sums.join(', ')}
   FROM read_csv($path, auto_detect = false, header = false, delim = ',', columns = {${types.join(', ')}})`,
  { path: process.argv[2] },
);
console.log(JSON.stringify(result.getRowObjectsJson()[0]));
