import { resultRows } from '../models/results.js';
import type { Format } from './sink.js';

export function ndjson(): Format {
  return {
    name: 'ndjson',
    header: '',
    render: (results) =>
      results
        .flatMap(resultRows)
        .map((row) => `${JSON.stringify(row)}\n`)
        .join(''),
  };
}
