// How long Chromium takes to show a year of one plug.
import { launchBrowser } from '../scripts/chromium.js';
import { quantile } from './measure.js';
import { formatScenario, secondsOf, under } from './report.js';
import { withNewJob, yearArchive } from './year-archive.js';

const ROUNDS = 5;

/** Runs in the page. Gives the page's clock once a frame with the loads has been painted. */
async function whenDrawn() {
  const frame = () => new Promise(requestAnimationFrame);
  do await frame();
  while (!document.querySelector('.load[aria-busy=false] .legend'));
  await frame();
  return performance.now();
}

/** Runs in the page. The share of the chart's columns that have the blue of a load. */
function drawnShare() {
  const [canvas, over] = ['canvas', '.u-over'].map((part) => document.querySelector(`.load ${part}`));
  const { data, width } = canvas.getContext('2d').getImageData(over.offsetLeft, 0, over.clientWidth, canvas.height);
  const columns = new Set();
  for (let at = 0; at < data.length; at += 4) if (data[at + 2] - data[at] > 50) columns.add((at / 4) % width);
  return columns.size / width;
}

/** The seconds from opening the address, or else from going to it on a page that is open, until the chart is drawn. */
async function timeChart(browser, url, hash, isOpen) {
  const page = await browser.newPage();
  try {
    let began = 0;
    await page.goto(isOpen ? `${url}#/pipeline` : url + hash, { waitUntil: 'commit' });
    if (isOpen) {
      await page.waitForSelector('.stats');
      began = await page.evaluate((to) => [performance.now(), location.assign(to)][0], hash);
    }
    const drawn = await page.evaluate(whenDrawn);
    const share = await page.evaluate(drawnShare);
    if (share < 0.99) throw new Error(`only ${(100 * share).toFixed(0)}% of the chart has a load`);
    return (drawn - began) / 1000;
  } finally {
    await page.close();
  }
}

export async function benchPage() {
  const { archive, days, from, to, plugs } = await yearArchive();
  const ways = { 'from a link on the open page': true, 'from its address, in a new tab': false };
  const browser = await launchBrowser();
  try {
    const rows = [];
    for (const [name, isOpen] of Object.entries(ways)) {
      const times = [];
      for (const { house, household, plug } of plugs.slice(0, ROUNDS)) {
        const hash = `#/plugs/${house}/${household}/${plug}?from=${from}&to=${to}`;
        times.push(await withNewJob(archive, (url) => timeChart(browser, url, hash, isOpen)));
      }
      const [fastest, seconds, slowest] = [0, 0.5, 1].map((share) => quantile(times, share));
      rows.push([name, secondsOf({ seconds, fastest, slowest }), ...under(seconds, 1, 's')]);
    }
    return formatScenario(
      `${days} days of one of ${plugs.length} plugs drawn in Chromium, each time by a new job`,
      rows,
    );
  } finally {
    await browser.close();
  }
}
