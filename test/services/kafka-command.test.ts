// `npm run kafka -- --brokers 3`, as a user runs it.
import { expect, onTestFinished, test } from 'vitest';
import { freePorts } from '../../scripts/kafka/free-ports.js';
import { launch, ROOT, run } from '../support/cli.js';
import { succeeded } from '../support/cluster.js';
import { tempFolder } from '../support/files.js';
import { until } from '../support/kafka.js';

const SAMPLE = `${ROOT}data/sample.csv`;

function isRunning(pid) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

test('three brokers start, a topic outlives one of them, and Ctrl-C ends the others', async () => {
  // Six in a row are needed, so they lie below the range from which the system hands ports out.
  const port = 20_000 + 8 * ((await freePorts(1))[0] % 1000);
  const args = ['run', 'kafka', '--', '--brokers', 3, '--port', port, '--data', tempFolder()];
  const command = launch('npm', args, { cwd: ROOT, detached: true });
  const [, url] = await command.waitFor(/Kafka is at (\S+), with/, 'stderr', 180_000);
  const pids = [...command.text.stderr.matchAll(/is process (\d+)/g)].map(([, pid]) => Number(pid));
  onTestFinished(() => {
    for (const pid of pids.filter(isRunning)) process.kill(pid, 'SIGKILL');
  });
  expect(url).toBe(`kafka://127.0.0.1:${port},127.0.0.1:${port + 2},127.0.0.1:${port + 4}`);
  expect(pids).toHaveLength(3);

  succeeded(await run(['send', SAMPLE, '--to', `${url}/readings`, '--partitions', 3, '--speed', 'max']));
  process.kill(pids[0], 'SIGKILL');
  const received = await run(['receive', '--from', `${url}/readings`, '--exit-on-end', '--http', 'off']);
  expect(succeeded(received).stdout).toBe((await run(['analyze', SAMPLE])).stdout);

  await command.kill('SIGINT');
  await until(() => !pids.some(isRunning), 'the brokers ended', 30);
}, 300_000);
