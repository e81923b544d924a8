// Alerts on real appliances: how many come with nothing injected, and how many faults are found. See docs/alerts.md.
import { mkdirSync, writeFileSync } from 'node:fs';
import { quantile } from '../measure.js';
import { inProject } from '../paths.js';
import { formatTable, verdict } from '../report.js';
import { FAULTS, trialsOf } from './fridges.js';
import { alertsIn, HOMES, hasHomes, plugsOf } from './homes.js';
import { plotPage } from './plot.js';

const WEEK = 7 * 86_400;
const PLOTS = '.cache/alerts.html';
const USES = ['tuning', 'held out'];

function measure(home, scratch) {
  console.error(home.name);
  const plugs = plugsOf(home);
  const alerts = alertsIn(home.file);
  const rates = [...plugs].map(([name, { times }]) => ({
    weeks: (times.at(-1) - times[0]) / WEEK,
    alerts: alerts.filter(({ plug }) => plug === name).length,
  }));
  const fridges = home.fridges.map((id) => trialsOf(plugs.get(`Refrigerator_${id}`), scratch));
  return { ...home, rates, fridges, found: alerts.map((alert) => ({ alert, plug: plugs.get(alert.plug) })) };
}

function quietRow(name, homes) {
  const rates = homes.flatMap((home) => home.rates);
  const [weeks, alerts] = ['weeks', 'alerts'].map((key) => rates.reduce((sum, rate) => sum + rate[key], 0));
  const worst = Math.max(...rates.map((rate) => rate.alerts / rate.weeks));
  const figures = [rates.length, weeks.toFixed(1), alerts, (alerts / weeks).toFixed(3), worst.toFixed(2)];
  return [name, ...figures.map(String), `0.1 and 1: ${verdict(alerts / weeks <= 0.1 && worst <= 1)}`];
}

function faultRow(use, homes, index) {
  const { kind, name, target } = FAULTS[index];
  const trials = homes.flatMap(({ fridges }) => fridges.flatMap((byFault) => byFault[index]));
  const found = trials.filter((trial) => trial.found);
  const share = found.length / trials.length;
  const delay = quantile(
    found.map(({ hours }) => hours),
    0.5,
  );
  const own = `${found.filter((trial) => trial.found === kind).length}`;
  const figure = `${found.length} of ${trials.length}, ${(100 * share).toFixed(0)}%`;
  return [use, name, figure, own, `${delay?.toFixed(1)} h`, `${100 * target}%: ${verdict(share >= target)}`];
}

export function benchAlerts(_recording, scratch) {
  if (!hasHomes) return 'Alerts: not run, since the homes are not in $PLUGWATCH_REAL_DATA/homes';
  const homes = HOMES.map((home) => measure(home, scratch));
  const homesFor = (use) => homes.filter((home) => home.use === use);
  mkdirSync(inProject('.cache'), { recursive: true });
  writeFileSync(inProject(PLOTS), plotPage(homes.flatMap(({ found }) => found)));
  const quiet = USES.flatMap((use) => [
    ...homesFor(use).map((home) => quietRow(home.name, [home])),
    quietRow(`all ${use}`, homesFor(use)),
  ]);
  const faults = USES.flatMap((use) => FAULTS.map((_, index) => faultRow(use, homesFor(use), index)));
  return [
    `Alerts besides silent, with nothing injected. ${PLOTS} has a plot of each`,
    formatTable(['readings', 'plugs', 'plug-weeks', 'alerts', 'a plug-week', 'worst plug', 'target'], quiet),
    'Synthetic faults in real fridges with four days of past',
    formatTable(['fridges', 'fault', 'found', 'first as its own kind', 'median delay', 'target'], faults),
  ].join('\n\n');
}
