import { analyze } from './contenders.js';
import { measureInTurns } from './measure.js';
import { prepareRecording } from './recording.js';
import { atMost, formatScenario, megabytes, sizeOf, timeOf } from './report.js';
import { scaled } from './scale.js';

/** Just enough to fill the 1h window: each tenfold recording is then 2.2 GB. */
const SECONDS = scaled(4000);

export async function benchGrowth(_recording, scratch) {
  // `readings` is how many times the base's readings the window holds.
  const cases = [
    { name: 'base', recording: prepareRecording(SECONDS) },
    { name: 'ten times the plugs', recording: prepareRecording(SECONDS, 400), readings: 10 },
    { name: 'ten times the rows', recording: prepareRecording(10 * SECONDS), readings: 1 },
  ];
  const timed = [];
  for (const one of cases) {
    timed.push(
      ...(await measureInTurns([{ ...one, ...analyze(one.name, one.recording, scratch) }], one.readings ? 1 : 3)),
    );
  }
  const [base, ...grown] = timed;
  const nanoseconds = ({ seconds, recording }) => (1e9 * seconds) / recording.rows;
  const describe = (one) => [
    `${one.name}: ${sizeOf(one.recording)}`,
    `${timeOf(one)}, ${nanoseconds(one).toFixed(0)} ns a row`,
  ];
  return formatScenario(
    "Growth of analyze, median, 1h, 6s. Memory may be 1.5 times the growth of the window's readings",
    [
      describe(base),
      ...grown.flatMap((one) => [
        [...describe(one), ...atMost(nanoseconds(one) / nanoseconds(base), 1.5)],
        [
          'its memory',
          `${megabytes(one.peakBytes).toFixed(0)} MB`,
          ...atMost(one.peakBytes / base.peakBytes, 1.5 * one.readings),
        ],
      ]),
    ],
  );
}
