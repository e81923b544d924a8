// What a year's archive costs to ask about.
import { formatScenario, under } from './report.js';
import { withNewJob, yearArchive } from './year-archive.js';

/** The seconds for one request to a job that has only just begun to listen, and for the same again. */
function firstAnswer(archive, path) {
  return withNewJob(archive, async (url) => {
    const timed = async () => {
      const began = performance.now();
      const response = await fetch(url + path);
      const answer = await response.json();
      if (!response.ok || answer.first === null) throw new Error(`${path} gave ${answer.error ?? 'no data'}`);
      return (performance.now() - began) / 1000;
    };
    return [await timed(), await timed()];
  });
}

export async function benchEnergy() {
  const { archive, days, from, to, plugs } = await yearArchive();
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
