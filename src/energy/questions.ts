import { answerEnergy, type EnergyAnswer, type EnergyQuestion } from './answers/energy.js';
import { answerLoads, type LoadsAnswer, type LoadsQuestion } from './answers/loads.js';
import { answerToday, type TodayAnswer, type TodayQuestion } from './answers/today.js';
import type { Billing } from './calendar.js';
import type { EnergyMeter } from './meter.js';
import type { LoadStore } from './store.js';

/** Questions and answers are plain data, since they may pass between threads. */
export interface Questions {
  readonly energy: EnergyQuestion;
  readonly loads: LoadsQuestion;
  readonly today: TodayQuestion;
}

interface Answers {
  readonly energy: EnergyAnswer;
  readonly loads: LoadsAnswer;
  readonly today: TodayAnswer;
}

export type Kind = keyof Questions;
export type Answer<Asked extends Kind> = Answers[Asked] & Pick<LoadStore, 'source' | 'extent'>;

/** Answers one question at a time, and stops working on one whose signal is aborted. */
export interface Answerer {
  ask<Asked extends Kind>(kind: Asked, question: Questions[Asked], signal: AbortSignal): Promise<Answer<Asked>>;
  close(): void | Promise<void>;
}

/** What a server has of a job's energy. */
export interface JobEnergy extends Pick<Billing, 'tariff'> {
  /** The job's, if it was given one. */
  readonly timezone: string | undefined;
  readonly meter: EnergyMeter;
  readonly past: Answerer;
}

const ANSWERS: { [Asked in Kind]: (store: LoadStore, question: Questions[Asked]) => Promise<Answers[Asked]> } = {
  energy: answerEnergy,
  loads: answerLoads,
  today: answerToday,
};

export async function answer<Asked extends Kind>(
  store: LoadStore,
  kind: Asked,
  question: Questions[Asked],
): Promise<Answer<Asked>> {
  const answered: Answers[Asked] = await ANSWERS[kind](store, question);
  return { ...answered, source: store.source, extent: store.extent };
}
