// `npm run bench -- [NAME...]`: runs the named scenarios, or all. Results go to stdout, progress to stderr.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { prepareRecording } from './recording.js';
import { benchRecovery } from './recovery.js';
import { describeMachine } from './report.js';
import { benchAnalyze } from './scenarios.js';

/** Each takes the recording and a scratch folder, and gives its report. */
const SCENARIOS = { analyze: benchAnalyze, recovery: benchRecovery };

const known = Object.keys(SCENARIOS);
const names = process.argv.length > 2 ? process.argv.slice(2) : known;
const scratch = mkdtempSync(join(tmpdir(), 'plugwatch-bench-'));
try {
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined) throw new Error(`there is no scenario ${unknown}; choose from ${known.join(', ')}`);
  const recording = prepareRecording();
  console.log(describeMachine());
  for (const name of names) console.log(`\n${await SCENARIOS[name](recording, scratch)}`);
} catch (error) {
  console.error(`bench: ${error.message}`);
  process.exitCode = 1;
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
