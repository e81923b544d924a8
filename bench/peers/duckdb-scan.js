// The least that any program must do with the recording: read it and touch every column. DuckDB uses all cores.
import { COLUMNS, connect, readRecording } from './duckdb.js';

const sums = Object.keys(COLUMNS).map((name) => `sum("${name}") AS "${name}"`);
const query = `SELECT count(*) AS "rows", ${sums.join(', ')} FROM ${readRecording()}`;
const result = await (await connect()).runAndReadAll(query, { path: process.argv[2] });
console.log(JSON.stringify(result.getRowObjectsJson()[0]));
