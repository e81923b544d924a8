import type { Browser } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { launchBrowser, openPage } from '../support/browser.js';
import { launch, ROOT } from '../support/cli.js';

let browser: Browser;
beforeAll(async () => {
  browser = await launchBrowser();
});
afterAll(() => browser?.close());

const eventually = (read) => expect.poll(read, { timeout: 15_000 });
const text = (page, selector) => eventually(() => page.locator(selector).allTextContents());

async function visit(args, options?) {
  const job = launch(process.execPath, args, { cwd: ROOT });
  const opened = await openPage(browser, (await job.waitFor(/dashboard: (\S+)\s/))[1], options);
  onTestFinished(() => opened.page.close());
  await text(opened.page, '.verdict').toEqual(['Input ended']);
  return { job, ...opened };
}

/** The colour of each line in the legend, and whether the chart has a pixel of it. */
const drawnLines = (page) =>
  page.evaluate(() => {
    const canvas = document.querySelector('.plot canvas');
    const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
    return [...document.querySelectorAll('.legend .key')].map((key) => {
      const colour = getComputedStyle(key).stroke;
      const rgb = colour.match(/\d+/g).map(Number);
      const isAt = (i) => data[i + 3] > 128 && rgb.every((part, j) => Math.abs(data[i + j] - part) < 4);
      return { colour, isDrawn: data.some((_, i) => i % 4 === 0 && isAt(i)) };
    });
  });

test("the example's model is on the page, with its results and a line of its own", async () => {
  const { job, page, errors } = await visit(['examples/own-model.js', 'data/sample.csv', 0]);
  await text(page, '[aria-label=Model] a').toEqual(['Mean', 'Median', 'p90', 'trimmed-mean']);
  await page.getByRole('link', { name: 'trimmed-mean' }).click();

  const [, outliers, plugs, threshold] = await job.waitFor(
    /trimmed-mean: house 2 has (\d+) of (\d+) .* (\S+) W/,
    'stdout',
  );
  await text(page, '.tile').toContainEqual(expect.stringMatching(`House 2.*${outliers} of ${plugs} plugs`));
  await text(page, '.legend li').toContain(`trimmed-mean ${Number(threshold).toFixed(1)} W`);
  await eventually(async () => (await drawnLines(page)).map(({ isDrawn }) => isDrawn)).toEqual([
    true,
    true,
    true,
    true,
  ]);
  expect(new Set((await drawnLines(page)).map(({ colour }) => colour)).size).toBe(4);

  await page.locator('.tile').first().click();
  await text(page, '.stat dt').toContain('Outliers by trimmed-mean');
  expect(errors).toEqual([]);
});

test('many models and a long name fit a phone, and a high percentile does not flatten the chosen line', async () => {
  const name = 'myRMS'.padEnd(64, '_x');
  const program = `
    import { createJob } from 'plugwatch/job';
    const model = ['all', 'p10', 'p90', 'p99', { name: '${name}', level: (watts) => watts[0] }];
    const job = await createJob({ from: 'data/sample.csv', model, http: 0, notice: console.error });
    await job.run(new AbortController().signal);`;
  const { page, errors } = await visit(['--input-type=module', '-e', program], {
    viewport: { width: 360, height: 740 },
  });
  const isDrawn = (line) => eventually(async () => (await drawnLines(page))[line].isDrawn);
  const [MEDIAN, P99] = [1, 5];
  await isDrawn(MEDIAN).toBe(true);
  await isDrawn(P99).toBe(false);
  await page.getByRole('link', { name: 'p99' }).click();
  await isDrawn(P99).toBe(true);

  await page.getByRole('link', { name }).click();
  await text(page, '.intro p').toEqual([expect.stringContaining(name)]);
  expect(await page.evaluate(() => document.documentElement.scrollWidth - innerWidth)).toBe(0);
  const cramped = (cells) => cells.filter((cell) => cell.scrollWidth > cell.clientWidth).length;
  expect(await page.locator('.model-table td').evaluateAll(cramped)).toBe(0);
  expect(errors).toEqual([]);
});
