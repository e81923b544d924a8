// Needs Java 17 and Maven, which fetches Spark on the first run.
import { execFile } from 'node:child_process';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { timeBatches } from './batches.js';
import { quantile } from './measure.js';
import { inProject } from './paths.js';
import { linesOf, smallRecording } from './recording.js';
import { atLeast, formatScenario, verdict } from './report.js';
import { checkSameRows, rowsIn } from './results.js';
import { HOUR } from './scale.js';
import { withSender } from './sockets.js';

const SOURCE = inProject('bench/peers/spark');
const BUILT = inProject('.cache/bench/spark');
const INTERVAL = 2;
/** Spark's batches with a full window. The first half warm the JIT compiler up, and the second half count. */
const SLIDES = { mean: Math.min(50, HOUR / 6), median: 12 };
const OPENED = ['java.lang', 'java.lang.invoke', 'java.nio', 'java.util', 'sun.nio.ch'];

async function run(program, args, env) {
  try {
    const options = { maxBuffer: 1 << 28, timeout: 600_000, env: { ...process.env, ...env } };
    return (await promisify(execFile)(program, args, options)).stdout.trimEnd().split('\n');
  } catch (error) {
    if (error.code === 'ENOENT') throw new Error(`there is no ${program}; install a JDK (17 or later) and Maven`);
    throw new Error(`${program} failed:\n${`${error.stdout.slice(-1000)}${error.stderr}`.slice(0, 4000)}`);
  }
}

/** Gives the function that runs one of the peer's classes, and gives the lines that it printed. */
async function buildPeer(scratch) {
  const [pom, listing] = [join(SOURCE, 'pom.xml'), join(BUILT, 'classpath')];
  if (!existsSync(listing) || statSync(listing).mtimeMs < statSync(pom).mtimeMs) {
    console.error('Fetching Spark');
    const flags = [`-Dmdep.outputFile=${listing}`, '-Dmdep.regenerateFile=true'];
    await run('mvn', ['-B', '-q', '-f', pom, 'dependency:build-classpath', ...flags]);
  }
  const classes = ['-cp', [BUILT, SOURCE, readFileSync(listing, 'utf8').trim()].join(delimiter)];
  const sources = ['LocalSpark', 'Models', 'SocketLines', 'WindowTimes'].map((name) => join(SOURCE, `${name}.java`));
  await run('javac', [...classes, '-proc:none', '-d', BUILT, ...sources]);
  const opens = OPENED.map((name) => `--add-opens=java.base/${name}=ALL-UNNAMED`);
  const java = [...classes, ...opens, '-Xmx4g', '-XX:+UseParallelGC', `-Djava.io.tmpdir=${scratch}`];
  const env = { SPARK_LOCAL_IP: '127.0.0.1', SPARK_LOCAL_HOSTNAME: 'localhost' };
  return (...args) => run('java', [...java, ...args.map(String)], env);
}

async function compare(spark, model, recording, scratch) {
  const out = join(scratch, 'batches.csv');
  const ours = await timeBatches(2, { models: [model], window: HOUR, interval: INTERVAL, out });
  console.error(`timing Spark's batches: ${model}`);
  const slides = SLIDES[model];
  const lines = await spark('WindowTimes', model, recording.path, HOUR, INTERVAL, slides, join(scratch, model));
  const milliseconds = JSON.parse(lines.pop()).slice(slides / 2);
  const endOf = (row) => Number(row.split(',', 2)[1]);
  const first = endOf(lines[0]);
  const expected = rowsIn(out).filter((row) => endOf(row) >= first && endOf(row) < first + slides * INTERVAL);
  checkSameRows(`Spark's ${model}`, lines, expected);
  const p50 = quantile(milliseconds, 0.5);
  return [
    [`plugwatch, ${model}`, `${ours.p50.toFixed(3)} ms (p99 ${ours.p99.toFixed(3)})`],
    [
      `Spark, ${model}; ${lines.length} rows agree`,
      `${p50} ms (best ${Math.min(...milliseconds)})`,
      ...atLeast(p50 / ours.p50, 100),
    ],
  ];
}

async function proveSocket(spark, recording) {
  const loads = [...linesOf(recording.path)].flat().filter((line) => line.split(',')[3] === '1');
  const lines = await withSender(recording, 1, (port) => spark('SocketLines', port, loads.length));
  checkSameRows("Spark's socketTextStream", lines.toSorted(), loads.toSorted());
  const figure = `${lines.length} of ${loads.length} lines`;
  return ['socketTextStream from plugwatch send', figure, '', 'every line', verdict(lines.length === loads.length)];
}

export async function benchSpark(recording, scratch) {
  const spark = await buildPeer(scratch);
  return formatScenario('A batch with a full 1h window, 2s interval, against Spark Streaming: p50, parsing left out', [
    ...(await compare(spark, 'mean', recording, scratch)),
    ...(await compare(spark, 'median', recording, scratch)),
    await proveSocket(spark, smallRecording(recording)),
  ]);
}
