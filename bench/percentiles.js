// What a percentile costs beside the median: in one process, and in a cluster's worker and combiner together.
import { withTopic } from './cluster.js';
import { analyze, USUAL_JOB } from './contenders.js';
import { measureInTurns, quantile } from './measure.js';
import { atMost, formatScenario, sizeOf, timeOf } from './report.js';
import { HOUR } from './scale.js';

const MODELS = ['median', 'p1', 'p10', 'p25', 'p50', 'p75', 'p90', 'p99'];
const CLUSTER_MODELS = ['median', 'p1', 'p50', 'p90', 'p99'];
const LIMIT = 1.5;

async function inOneProcess(recording, scratch) {
  const contenders = MODELS.map((model) =>
    analyze(`analyze, ${model}`, recording, scratch, { flags: [...USUAL_JOB, '--model', model] }),
  );
  const [median, ...others] = await measureInTurns(contenders, 5);
  return formatScenario(`Percentiles against the median, 1h, 6s: ${sizeOf(recording)}`, [
    [median.name, timeOf(median)],
    ...others.map((one) => [one.name, timeOf(one), ...atMost(one.seconds / median.seconds, LIMIT)]),
  ]);
}

function inCluster(scratch) {
  return withTopic(scratch, async ({ loads, runCluster }) => {
    const runs = CLUSTER_MODELS.map(() => []);
    for (let round = 0; round < 3; round++) {
      for (const [index, model] of CLUSTER_MODELS.entries()) {
        const { worker, combiner } = await runCluster(['--model', model, '--window', `${HOUR}s`, '--interval', '6s']);
        runs[index].push((worker.microseconds + combiner.microseconds) / 1e6);
      }
    }
    const seconds = runs.map((times) => quantile(times, 0.5));
    return formatScenario(
      `The same in a cluster, as the CPU time of a worker and the combiner: ${loads} load rows`,
      CLUSTER_MODELS.map((model, index) => [
        model,
        `${seconds[index].toFixed(2)} s`,
        ...(index === 0 ? [] : atMost(seconds[index] / seconds[0], LIMIT)),
      ]),
    );
  });
}

export async function benchPercentiles(recording, scratch) {
  return `${await inOneProcess(recording, scratch)}\n\n${await inCluster(scratch)}`;
}
