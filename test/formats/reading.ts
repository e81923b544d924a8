import { PlugRegistry } from '../../src/readings/plug-registry.js';
import { openFiles } from '../../src/recordings/input/open-files.js';
import { readChunks } from '../../src/recordings/recording.js';
import { tempFile } from '../support/files.js';

export const open = (contents, options = {}) =>
  openFiles(
    [contents].flat().map((content, at) => tempFile(content, `part${at + 1}.csv`)),
    options,
  );

/** Each load row as `[seconds, watts, plug, household, house]`, with the causes of those that can't be read. */
export async function read(contents, options = {}) {
  const input = await open(contents, options);
  const registry = new PlugRegistry();
  const [rows, problems] = [[], []];
  for await (const chunk of readChunks(input, { registry })) {
    const { times, keys, values } = chunk.rows;
    for (const [at, key] of keys.entries()) {
      const { plug, household, house } = registry.plugs[key];
      rows.push([times[at] / 1000, values[at] / 1000, plug, household, house]);
    }
    problems.push(...chunk.problems.map(({ cause }) => cause));
  }
  return { rows, problems, notes: input.dialect.notes.join('\n'), input };
}
