// The CSV columns and JSON fields that commands write. The job's NDJSON is in server.js, which runs a job anyway.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { plugwatch } from './command.js';
import { csvColumns, jsonFields, ndjsonFields } from './names.js';
import { JOB_FLAGS, REPORTS, writeSample } from './sample.js';

const QUESTIONS = [
  '--table readings',
  '--table results',
  '--table alerts',
  '--stats',
  '--resample 1m',
  '--resample 1m --wide',
  '--above 500',
];
const BENCH = 'bench --format json --interval 1s --model all --window 2s --duration 3s --speed 60 --houses 1';

export async function outputs(root, folder) {
  const run = async (line) => (await plugwatch(root, line.split(' '), { cwd: folder })).stdout;
  const read = (name) => readFileSync(join(folder, name), 'utf8');

  async function job() {
    await run(`analyze readings.csv ${JOB_FLAGS.join(' ')} --archive archive`);
    const answers = QUESTIONS.map(async (question) => [
      csvColumns(`history ${question} as CSV`, await run(`history archive ${question}`)),
      ndjsonFields(`history ${question} as NDJSON`, await run(`history archive ${question} --format ndjson`)),
    ]);
    return [REPORTS.map((name) => csvColumns(`${name} as CSV`, read(name))), await Promise.all(answers)];
  }

  async function truth() {
    writeFileSync(join(folder, 'scenario.yaml'), 'faults: [{ kind: silent, count: 1, at: 2s, for: 2s }]\n');
    await run('generate --houses 1 --duration 5s --scenario scenario.yaml --truth truth.csv');
    return csvColumns('generate --truth', read('truth.csv'));
  }

  const json = async (label, line) => jsonFields(label, JSON.parse(await run(line)));

  writeSample(folder);
  const found = [job(), truth(), json('inspect', 'inspect readings.csv --format json'), json('bench', BENCH)];
  return (await Promise.all(found)).flat(Infinity);
}
