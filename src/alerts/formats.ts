import { csvCell } from '../formats/csv-cell.js';
import { jsonName } from '../models/results.js';
import { printable } from '../readings/errors.js';
import type { Format } from '../sinks/sink.js';
import { formatInstant } from '../sinks/table.js';
import type { AlertEvent, AlertKind } from './alert.js';

/** An event as JSON has it. Times are Unix seconds. */
export interface AlertRow {
  readonly time: number;
  readonly id: string;
  readonly state: AlertEvent['state'];
  readonly kind: AlertKind;
  readonly rule: string | null;
  readonly house: number | string;
  readonly household: number | string;
  readonly plug: number | string;
  readonly since: number;
  readonly message: string;
}

export function alertRow({
  time,
  id,
  state,
  kind,
  rule,
  house,
  household,
  plug,
  since,
  message,
}: AlertEvent): AlertRow {
  const names = { house: jsonName(house), household: jsonName(household), plug: jsonName(plug) };
  return { time: time / 1000, id, state, kind, rule: rule ?? null, ...names, since: since / 1000, message };
}

function lines(name: string, header: string, line: (event: AlertEvent) => string): () => Format<AlertEvent> {
  return () => ({ name, header, render: (events) => events.map((event) => `${line(event)}\n`).join('') });
}

export const ALERT_FORMATS = {
  csv: lines('csv', 'time,id,state,kind,rule,house,household,plug,since,message\n', (event) =>
    Object.values(alertRow(event))
      .map((value) => csvCell(`${value ?? ''}`))
      .join(),
  ),
  ndjson: lines('ndjson', '', (event) => JSON.stringify(alertRow(event))),
  table: lines('table', '', ({ time, state, kind, rule, house, household, plug, message }) =>
    printable(
      `${formatInstant(time)}  ${state}  ${(rule ?? kind).padEnd(6)}  ${house} / ${household} / ${plug}: ${message}`,
    ),
  ),
};
