import { MemoryStore } from '../energy/memory/memory-store.js';
import { EnergyMeter } from '../energy/meter.js';
import { type Answerer, answer, type JobEnergy } from '../energy/questions.js';
import { isRecording } from './recordings.js';
import type { JobValues } from './settings.js';

export interface Energy {
  readonly meter: EnergyMeter;
  readonly served?: JobEnergy;
}

/** The meter, and for a job that serves HTTP, its past: in the archive if it has one, and else in memory. */
export function openEnergy({ http, tariff, timezone, from = [], ingest }: JobValues): Energy {
  const billing = { tariff, timezone: timezone ?? 'UTC' };
  if (http === 'off') return { meter: new EnergyMeter(billing) };
  const store = new MemoryStore(billing, !ingest && from.every(isRecording));
  const past: Answerer = {
    ask: (kind, question, signal) => answer(store.open(signal), kind, question),
    close: () => store.close(),
  };
  const meter = new EnergyMeter(billing, store);
  return { meter, served: { tariff, timezone, past, meter } };
}
