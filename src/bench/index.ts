// What the command loads, in one dynamic import.
export { bench } from './bench.js';
export { checkPlan } from './plan.js';
export { generatedRecording, givenRecording } from './recording.js';
export { asHtml } from './report/html.js';
export { asTable } from './report/table.js';
export { parseWeights } from './score.js';
