// What the tests of the dashboard share. Importing it gives the test file a browser.
import type { Socket } from 'node:net';
import type { Browser } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { launchBrowser, openPage } from './browser.js';
import { start } from './cli.js';
import { serve } from './sockets.js';

const T = 1377986400;
export const PHONE = { viewport: { width: 360, height: 740 }, hasTouch: true, isMobile: true };
let browser: Browser;
beforeAll(async () => {
  browser = await launchBrowser();
});
afterAll(() => browser?.close());

export const eventually = (read) => expect.poll(read, { timeout: 15_000 });
export const text = (page, selector) => eventually(() => page.locator(selector).allTextContents());
export const overflow = (page) =>
  page.evaluate(() => document.documentElement.scrollWidth - document.documentElement.clientWidth);
export const urlOf = async (job) => (await job.waitFor(/dashboard: (\S+)\s/))[1];

export async function visit(job, options, hash = '') {
  const opened = await openPage(browser, (await urlOf(job)) + hash, options);
  onTestFinished(() => opened.page.close());
  return opened;
}

/** One second of readings, from each house's loads by plug. */
const second = (time, houses) =>
  Object.entries(houses)
    .flatMap(([house, loads]) => loads.map((load, plug) => `0,${T + time},${load},1,${plug},0,${house}\n`))
    .join('');

/** A receiver whose readings the test writes. */
export async function fedReceiver(port = 0, flags: string[] = []) {
  let connected: (client: Socket) => void;
  const socket = new Promise((resolve) => {
    connected = resolve;
  });
  const source = await serve((client) => connected(client));
  const job = start([
    'receive',
    '--from',
    `tcp://127.0.0.1:${source.port}`,
    '--http',
    port,
    '--window',
    '1s',
    ...flags,
  ]);
  /** Sends the batch twice, since only a later reading closes it. */
  const feed = async (time, houses) => (await socket).write(second(time, houses) + second(time + 1, houses));
  return { job, feed };
}

/** Whether a plug's chart has the blue of the `load` or the orange of an `alert`, at that share of its width. */
export const hasColourAt = (page, share, what) =>
  page.evaluate(
    ([share, what]) => {
      const [canvas, over] = ['canvas', '.u-over'].map((part) => document.querySelector(`.load ${part}`));
      const x = (over.offsetLeft + share * over.clientWidth) * devicePixelRatio;
      const { data } = canvas.getContext('2d').getImageData(x, 0, 2, canvas.height);
      const sign = what === 'load' ? 1 : -1;
      return data.some((_, i) => i % 4 === 0 && data[i + 3] > 128 && sign * (data[i + 2] - data[i]) > 100);
    },
    [share, what],
  );
