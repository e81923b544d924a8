// What a year's archive costs to ask about.
import { join } from 'node:path';
import { startNode } from './measure.js';
import { PLUGWATCH } from './paths.js';
import { formatScenario, under } from './report.js';
import { scaled } from './scale.js';
import { yearArchive } from './year-archive.js';

/** The seconds for one request to a job that has only just begun to listen, and for the same again. */
export async function firstAnswer(archive, path) {
  const { child, ended } = startNode([PLUGWATCH, 'receive', '--ingest', '--archive', archive, '--http', '0']);
  try {
    const listening = new Promise((resolve) => {
      child.stderr.on('data', (bytes) => /dashboard: (\S+)/.test(bytes) && resolve(/dashboard: (\S+)/.exec(bytes)[1]));
    });
    const url = await Promise.race([listening, ended]);
    const timed = async () => {
      const began = performance.now();
      const response = await fetch(url + path);
      const answer = await response.json();
      if (!response.ok || answer.first === null) throw new Error(`${path} gave ${answer.error ?? 'no data'}`);
      return (performance.now() - began) / 1000;
    };
    return [await timed(), await timed()];
  } finally {
    child.kill('SIGINT');
    await ended;
  }
}

export async function benchEnergy(_recording, scratch) {
  const [archive, days] = [join(scratch, 'energy-year'), scaled(365)];
  const { from, to, plugs } = await yearArchive(archive, days);
  const loads = (start) => `api/loads?${new URLSearchParams({ ...plugs[0], from: start, to })}`;
  const questions = {
    "all of a plug's load": loads(from),
    'three days of it': loads(to - 3 * 86_400),
    "all plugs' energy by day": 'api/energy?timezone=Europe/Berlin',
  };
  const rows = [];
  for (const [name, path] of Object.entries(questions)) {
    const [first, again] = await firstAnswer(archive, path);
    rows.push([name, `${first.toFixed(2)} s, then ${again.toFixed(2)} s`, ...under(first, 1, 's')]);
  }
  return formatScenario(`A new job's first answer from an archive of ${days} days and ${plugs.length} plugs`, rows);
}
