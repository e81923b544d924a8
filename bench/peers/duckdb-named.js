// Writes a DEBS recording's first load rows with ISO times and names: RECORDING ROWS csv|ndjson OUT.
import { connect, quoted, readRecording } from './duckdb.js';

const [path, rows, form, out] = process.argv.slice(2);
await (await connect()).run(
  `COPY (
     SELECT strftime(make_timestamp("timestamp"::BIGINT * 1000000), '%Y-%m-%dT%H:%M:%SZ') AS "timestamp",
            printf('house-%02d', house_id) AS house, printf('room-%d-plug-%d', household_id, plug_id) AS plug,
            "value" AS watts
     FROM ${readRecording()} WHERE property = 1 LIMIT ${Number(rows)}
   ) TO ${quoted(out)} (${form === 'csv' ? 'FORMAT csv, HEADER' : 'FORMAT json'})`,
  { path },
);
