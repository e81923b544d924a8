import { ArchiveFolder } from '../../src/history/folder.js';
import { scan } from '../../src/history/scan.js';
import { Snapshot } from '../../src/history/snapshot.js';

/** Every row of an archive's files as a line of JSON, in time order: `{ readings, results, alerts }`. */
export async function archiveRows(path, wanted = ['readings', 'results', 'alerts']) {
  const folder = new Snapshot(new ArchiveFolder(path).check());
  const tables = Object.fromEntries(wanted.map((table) => [table, []]));
  for (const table of wanted) {
    for await (const rows of scan(folder, table)) for (const row of rows) tables[table].push(JSON.stringify(row));
  }
  return tables;
}
