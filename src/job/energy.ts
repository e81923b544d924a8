import { phasesOf } from '../energy/day-cells.js';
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
export async function openEnergy(values: JobValues): Promise<Energy> {
  const { http, tariff, timezone, archive, from = [], ingest } = values;
  const billing = { tariff, timezone: timezone ?? 'UTC' };
  if (http === 'off') return { meter: new EnergyMeter(billing) };
  if (archive !== undefined) {
    const { QuestionThread } = await import('../history/question-thread.js');
    const [meter, past] = [new EnergyMeter(billing), new QuestionThread({ path: archive, phases: phasesOf(billing) })];
    return { meter, served: { tariff, timezone, past, meter } };
  }
  const store = new MemoryStore(billing, !ingest && from.every(isRecording));
  const past: Answerer = {
    ask: (kind, question, signal) => answer(store.open(signal), kind, question),
    close: () => store.close(),
  };
  const meter = new EnergyMeter(billing, store);
  return { meter, served: { tariff, timezone, past, meter } };
}
