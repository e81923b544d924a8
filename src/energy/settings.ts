import { section } from '../settings/section.js';
import { group } from '../settings/setting.js';

export const ENERGY_SETTINGS = group('Energy', 'energy.md', {
  tariff: {
    type: section(async () => (await import('./tariff-section.js')).tariff),
    help: 'the price of a kWh, with other prices for periods of the local day',
  },
});
