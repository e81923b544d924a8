// `npm run bench`: times plugwatch against its peers on a generated recording. Results go to stdout, progress to stderr.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { measureInTurns } from './measure.js';
import { prepareRecording } from './recording.js';
import { describeMachine, formatScenario } from './report.js';
import { SCENARIOS } from './scenarios.js';

const ROUNDS = 5;

const scratch = mkdtempSync(join(tmpdir(), 'plugwatch-bench-'));
try {
  const recording = prepareRecording();
  console.log(describeMachine());
  for (const scenario of SCENARIOS) {
    const results = measureInTurns(scenario.contenders(recording, join(scratch, 'results.csv')), ROUNDS);
    console.log(`\n${formatScenario(scenario.title, recording, results, ROUNDS)}`);
  }
} catch (error) {
  console.error(`bench: ${error.message}`);
  process.exitCode = 1;
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
