// The page of one home, as `analyze --http` shows it.
import { expect, test } from 'vitest';
import { start } from '../support/cli.js';
import { eventually, fedReceiver, hasColourAt, overflow, PHONE, text, visit } from '../support/dashboard.js';
import { tempFile } from '../support/files.js';
import { WEEK, weekAtHome } from '../support/week-at-home.js';

const BERLIN = { timezoneId: 'Europe/Berlin' };
const KETTLE = '#/plugs/home/main/sensor.kettle_power';

async function analyzed(readings = weekAtHome(), flags = ['--interval', '5m']) {
  const job = start(['analyze', tempFile(readings), '--http', 0, '--out', '/dev/null', ...flags]);
  await job.waitFor(/until you press Ctrl-C/);
  return job;
}

const stat = (page, label) =>
  eventually(() => page.locator('.stat', { hasText: label }).first().locator('b').textContent());
const peak = (page) => text(page, '.load .legend li:has(.band) b');

function rangeOf(page) {
  const query = new URLSearchParams(page.url().split('?')[1]);
  return { from: Number(query.get('from')), to: Number(query.get('to')) };
}

/** The range in the address after `act`, once the chart shows it. */
async function rangeAfter(page, act) {
  const [url, title] = [page.url(), await page.textContent('.load h2')];
  await act();
  await eventually(() => page.url()).not.toBe(url);
  await text(page, '.load[aria-busy=false] h2').toEqual([expect.not.stringContaining(title)]);
  const { from, to } = rangeOf(page);
  return { from, to, length: to - from };
}

test("one home opens on its plugs, which sort and search, in the reader's time zone", async () => {
  const { page, errors } = await visit(await analyzed(), BERLIN);
  await text(page, '.plug-card h3').toEqual(['Kettle', 'Fridge', 'Router']);
  await text(page, '.plug-card .now').toEqual(['0.0 W', '1.0 W', '10.0 W']);
  await text(page, '.plug-card:has(.badge) .name').toEqual(['Fridgesensor.fridge_power']);
  await text(page, '.intro p').toEqual([expect.stringContaining('end of the recording on 31 Mar 2026, 19:59')]);
  await stat(page, 'Energy on 31 Mar 2026').toMatch(/ kWh$/);
  for (const [sort, names] of [
    ['Load', ['Router', 'Fridge', 'Kettle']],
    ['Name', ['Fridge', 'Kettle', 'Router']],
  ]) {
    await page.getByLabel('Sort by').getByRole('link', { name: sort }).click();
    await text(page, '.plug-card h3').toEqual(names);
  }
  await page.getByLabel('Find a plug').fill('SENSOR.k');
  await text(page, '.plug-card h3').toEqual(['Kettle']);

  await page.getByRole('button', { name: 'Berlin time' }).click();
  await text(page, '.intro p').toEqual([expect.stringContaining('17:59')]);
  await page.reload();
  await text(page, '.intro p').toEqual([expect.stringContaining('17:59')]);

  await page.locator('.plug-card', { hasText: 'Router' }).click();
  await text(page, '.habits .badge').toEqual(['Always on']);
  await stat(page, 'Forecast').toMatch(/^9\.\d W$/);
  await page.getByRole('link', { name: 'Energy', exact: true }).click();
  await text(page, '.tariff pre').toEqual([expect.stringContaining('price')]);
  await page.getByRole('link', { name: 'Alerts', exact: true }).click();
  await text(page, '.alerts strong').toEqual(['Stopped', 'Outage']);
  await page.getByRole('button', { name: '2 plugs fell silent together' }).click();
  await text(page, '.alerts .alerts strong').toEqual(['Silent', 'Silent']);
  expect(errors).toEqual([]);
});

test('a chart keeps peaks and gaps, and zooms by mouse, keyboard and touch', async () => {
  const job = await analyzed();
  const { page, errors } = await visit(job, BERLIN, KETTLE);
  await peak(page).toEqual(['2,010.0 W']);
  await page.getByRole('link', { name: 'Year' }).click();
  await peak(page).toEqual(['2,950.0 W']);

  const [from, day] = [WEEK.outage.from - 9 * 3600, 86_400];
  const thatDay = `${KETTLE}?from=${from}&to=${from + day}`;
  await rangeAfter(page, () => page.evaluate((hash) => location.assign(hash), thatDay));
  expect(await Promise.all([0.2, 0.5, 0.8].map((share) => hasColourAt(page, share, 'load')))).toEqual([
    true,
    false,
    true,
  ]);

  const box = await page.locator('.load .u-over').boundingBox();
  const dragged = await rangeAfter(page, async () => {
    await page.mouse.move(box.x + box.width / 4, box.y + 50);
    await page.mouse.down();
    await page.mouse.move(box.x + box.width / 2, box.y + 50, { steps: 3 });
    await page.mouse.up();
  });
  expect(Math.abs(dragged.from - from - day / 4) + Math.abs(dragged.to - from - day / 2)).toBeLessThan(300);
  expect((await rangeAfter(page, () => page.locator('.load .u-over').dblclick())).length).toBe(3 * dragged.length);
  await rangeAfter(page, () => page.goBack());
  expect((await rangeAfter(page, () => page.goBack())).length).toBe(day);
  await page.getByRole('button', { name: 'Zoom in' }).focus();
  expect(await rangeAfter(page, () => page.keyboard.press('ArrowRight'))).toMatchObject({
    from: from + day / 2,
    length: day,
  });
  expect((await rangeAfter(page, () => page.keyboard.press('+'))).length).toBe(day / 2);
  await page.locator('.load .u-over').hover();
  await page.keyboard.down('Control');
  expect((await rangeAfter(page, () => page.mouse.wheel(0, -100))).length).toBeLessThan(0.4 * day);
  await page.keyboard.up('Control');
  const ofBar = await rangeAfter(page, () => page.getByLabel('29 Mar 2026').click());
  expect(ofBar).toMatchObject({ from: Date.parse('2026-03-29T00:00+01:00') / 1000, length: 23 * 3600 });
  await eventually(() => page.locator('.load').evaluate((card) => card.getBoundingClientRect().top)).toBeGreaterThan(0);
  expect(errors).toEqual([]);

  const phone = (await visit(job, PHONE, thatDay)).page;
  await peak(phone).toHaveLength(1);
  expect(await phone.innerText('.load .hint')).toMatch(/^Pinch/);
  await phone.locator('.load .u-over').scrollIntoViewIfNeeded();
  const { x, y, width } = await phone.locator('.load .u-over').boundingBox();
  const screen = await phone.context().newCDPSession(phone);
  const touch = (...steps) =>
    rangeAfter(phone, async () => {
      for (const [i, shares] of [...steps, []].entries()) {
        const touchPoints = shares.map((share, id) => ({ x: x + share * width, y: y + 50, id }));
        const type = i === 0 ? 'touchStart' : shares.length > 0 ? 'touchMove' : 'touchEnd';
        await screen.send('Input.dispatchTouchEvent', { type, touchPoints });
      }
    });
  const swiped = await touch([0.75], [0.5], [0.25]);
  expect((swiped.from - from) / day).toBeCloseTo(0.5, 1);
  expect((await touch([0.4, 0.6], [0.25, 0.75], [0.1, 0.9])).length / day).toBeCloseTo(0.25, 1);
  expect(await overflow(phone)).toBe(0);
});

test('any name of a plug stays text, has a page and fits a phone, and no two look the same', async () => {
  const names = ['<img src=x>', 'a/b#c?d%&e', '..', '🔌 בית', 'w'.repeat(200), 'sensor.tv_power', 'tv'];
  const rows = [0, 60].flatMap((time) => names.map((name, i) => `${WEEK.start + time},${name},${i + 1}\n`));
  const job = await analyzed(`timestamp,plug,watts\n${rows.join('')}`, ['--default-house', '..']);
  const { page, errors } = await visit(job, PHONE);
  await text(page, '.plug-card h3').toHaveLength(names.length);
  expect(new Set(await page.locator('.plug-card h3').allTextContents()).size).toBe(names.length);
  for (const [i, name] of names.entries()) {
    await page.locator('.plug-card', { has: page.getByText(`${i + 1}.0 W`, { exact: true }) }).click();
    await peak(page).toEqual([`${i + 1}.0 W`]);
    expect(await page.textContent('.intro')).toContain(name);
    expect(await overflow(page)).toBe(0);
    await page.getByRole('link', { name: 'All plugs' }).click();
  }
  await page.waitForSelector('.plug-card');
  expect(await overflow(page)).toBe(0);
  await page.getByRole('link', { name: 'Energy', exact: true }).click();
  await text(page, '.usage-table.plugs a').toHaveLength(names.length);
  expect(await overflow(page)).toBe(0);
  expect(errors).toEqual([]);
});

test('a plug of one house among several is live, and says what it lacks', async () => {
  const { job, feed } = await fedReceiver(0, ['--report', 'outliers,alerts']);
  const { page } = await visit(job);
  await feed(0, { 1: [1, 2], 2: [6, 7] });
  await page.locator('.tile', { hasText: 'House 2' }).click();
  await page.getByRole('link', { name: 'Plug 1' }).click();
  await stat(page, 'Load now').toBe('7.0 W');
  await text(page, '.habits p').toEqual([expect.stringMatching(/learn/i)]);
  await text(page, '.load .hint code').toEqual(['--archive']);
  for (const time of [2, 4]) await feed(time, { 1: [1, 2], 2: [6, 70] });
  await peak(page).toEqual(['70.0 W']);

  await page.route('**/api/loads?*', (route) => route.fulfill({ status: 500, json: { error: 'the disk is gone' } }));
  await page.getByRole('link', { name: 'Week' }).click();
  await text(page, '[role=alert]').toEqual(['Could not load the chart: the disk is gone.']);
  await page.unrouteAll();
  await text(page, '[role=alert]').toEqual([]);
  await peak(page).toEqual(['70.0 W']);
});
