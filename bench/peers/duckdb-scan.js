// The least that any program must do with a recording: read it and touch every column. RECORDING FORM.
// DuckDB uses all cores, and is told the columns' types.
import { COLUMNS, connect, readRecording } from './duckdb.js';

const NAMED = "columns = {'timestamp': 'TIMESTAMP', 'house': 'VARCHAR', 'plug': 'VARCHAR', 'watts': 'DOUBLE'}";
const OF_NAMED = ['max("timestamp")', 'sum(strlen(house))', 'sum(strlen(plug))', 'sum(watts)'];
const FORMS = {
  debs: [readRecording(), Object.keys(COLUMNS).map((name) => `sum("${name}")`)],
  'named-csv': [`read_csv($path, auto_detect = false, header = true, delim = ',', ${NAMED})`, OF_NAMED],
  'named-ndjson': [`read_json($path, format = 'newline_delimited', ${NAMED})`, OF_NAMED],
};

const [path, form] = process.argv.slice(2);
const [table, totals] = FORMS[form];
const query = `SELECT count(*) AS "rows", ${totals.join(', ')} FROM ${table}`;
const result = await (await connect()).runAndReadAll(query, { path });
console.log(JSON.stringify(result.getRowObjectsJson()[0]));
