// The page against `history` and DuckDB, on a made-up home and on a real one.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { run, start } from '../support/cli.js';
import { eventually, hasColourAt, text, urlOf, visit } from '../support/dashboard.js';
import { duckEnergy } from '../support/energy-oracle.js';
import { tempFile, tempFolder } from '../support/files.js';
import { realHome } from '../support/real-data.js';
import { weekAtHome } from '../support/week-at-home.js';

const timezone = 'Europe/Berlin';
const tariff = { currency: 'EUR', price: 0.32, periods: [{ from: '22:00', to: '06:00', price: 0.21 }] };
/** A healthy home raises no alert by itself. */
const rules = [{ name: 'Working hard', above: 75, for: '10m' }];
const REAL = realHome('tracebase-feb2012-10s');

/** `[kWh, cost]` for each value of a field, the first by name first. */
function sums(rows, field) {
  const names = [...new Set(rows.map((row) => row[field]))].sort();
  const sum = (name, figure) => rows.reduce((all, row) => all + (row[field] === name ? Number(row[figure]) : 0), 0);
  return names.map((name) => [sum(name, 'kwh'), sum(name, 'cost')]);
}

const figuresIn = (texts) =>
  texts.map((one) => one.match(/[\d,]+\.\d+/g).map((figure) => Number(figure.replaceAll(',', ''))));

/** The page rounds to hundredths. */
function expectSame(shown, expected) {
  expect(shown).toHaveLength(expected.length);
  for (const [i, figure] of expected.flat().entries()) expect(Math.abs(shown.flat()[i] - figure)).toBeLessThan(0.0052);
}

async function expectEnergy(page, rows) {
  const bars = await page.locator('.bars a').evaluateAll((all) => all.map((bar) => bar.ariaLabel));
  expectSame(figuresIn(bars), sums(rows, 'period'));
  const users = await page.locator('.usage-table.plugs tbody tr').allInnerTexts();
  expectSame(
    figuresIn(users),
    sums(rows, 'plug').sort(([a], [b]) => b - a),
  );
}

async function expectPageOf(file) {
  const [archive, config] = [
    join(tempFolder(), 'past'),
    tempFile(JSON.stringify({ timezone, tariff, rules }), 'home.json'),
  ];
  const flags = ['--config', config, '--archive', archive, '--interval', '30m', '--report', 'alerts'];
  const job = start(['analyze', file, '--http', 0, ...flags]);
  await job.waitFor(/until you press Ctrl-C/, 'stderr', 100_000);
  // The days are those of the home, wherever its reader is.
  const { page, errors } = await visit(job, { timezoneId: 'Asia/Tokyo' }, '#/energy');
  for (const [period, label] of Object.entries({ day: 'Days', month: 'Months' })) {
    await page.getByRole('link', { name: label }).click();
    await eventually(() => page.textContent('.stat small')).toContain(period);
    await page.waitForSelector('.usage-table.plugs');
    const { stdout } = await run(['history', archive, '--energy', period, '--config', config]);
    const [header, ...lines] = stdout
      .trim()
      .split('\n')
      .map((line) => line.split(','));
    await expectEnergy(
      page,
      lines.map((cells) => Object.fromEntries(header.map((name, i) => [name, cells[i]]))),
    );
    await expectEnergy(page, await duckEnergy(file, { period, timezone, tariff }));
  }

  await page.locator('.bars a').first().click();
  await text(page, '[aria-busy=false] h2').toEqual(['Energy by day']);
  await page.locator('.bars a').nth(2).click();
  await text(page, '.stat small').toContain('in 1 day');

  const { closed } = await (await fetch(`${await urlOf(job)}api/alerts`)).json();
  expect((await (await fetch(`${await urlOf(job)}api/alerts?closed_limit=1`)).json()).closed).toEqual([closed[0]]);
  const alert = closed.filter(({ kind }) => kind === 'rule')[3];
  await page.getByRole('link', { name: 'Alerts' }).click();
  await page.locator('.card:has-text("Lately closed") li:has-text("Working hard") a').nth(3).click();
  await text(page, '.intro p').toEqual([expect.stringContaining(alert.plug)]);
  await text(page, '.alerts [aria-current=true] p').toEqual([alert.message]);
  const range = new URLSearchParams(page.url().split('?')[1]);
  const [from, to] = ['from', 'to'].map((end) => Number(range.get(end)));
  expect([from < alert.since, alert.opened < to, to - from < 6 * 3600]).toEqual([true, true, true]);
  // At the alert's time the chart has its mark, and a load that meets the rule.
  const share = (alert.since + 300 - from) / (to - from);
  await eventually(() => hasColourAt(page, share, 'alert')).toBe(true);
  const over = page.locator('.load .u-over');
  await over.hover({ position: { x: share * (await over.boundingBox()).width, y: 50 } });
  await text(page, '.load .legend .aside').toEqual([expect.stringContaining(' from ')]);
  expect(figuresIn(await page.locator('.load .legend li:has(.mean)').allTextContents())[0][0]).toBeGreaterThan(75);
  expect(errors).toEqual([]);
}

test("energy on the page is history's and DuckDB's, and an alert leads to its chart", () =>
  expectPageOf(tempFile(weekAtHome())));

test.skipIf(!existsSync(REAL))('the same on a real home', () => expectPageOf(REAL));
