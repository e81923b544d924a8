// Partials of format 1, which a cluster still holds after an upgrade. Each names all the plugs that it reports.
import type { Change } from '../models/model.js';
import { type Partial, readHead } from './partial.js';
import { type VarintReader, VarintWriter } from './varints.js';

export function readFirstFormat(input: VarintReader): Partial {
  const head = readHead(input);
  const [entering, ...leaving] = input.list(() => readChange(input));
  const names = new VarintWriter();
  const plugs = input
    .list(() => {
      for (let part = 0; part < 3; part++) names.raw(input.raw());
      const [quotients, age] = [input.list(() => input.number()), input.number()];
      return { quotients, age, load: age && input.number() | 0 };
    })
    .map((plug, key) => ({ ...plug, key }));
  const changed = plugs.filter(({ quotients }) => quotients.length > 0);
  const bySeries = Array.from({ length: (changed[0]?.quotients.length ?? 0) / 2 }, (_, series) =>
    changed.flatMap(({ quotients }) => quotients.slice(2 * series, 2 * series + 2)),
  );
  const heard = plugs.filter(({ age }) => age > 0);
  return {
    ...head,
    entering,
    leaving,
    names: { first: undefined, bytes: names.bytes },
    levels: { keys: Int32Array.from(changed, ({ key }) => key), quotients: Float64Array.from(bySeries.flat()) },
    heard: {
      keys: Int32Array.from(heard, ({ key }) => key),
      ages: Float64Array.from(heard, ({ age }) => age),
      loads: Int32Array.from(heard, ({ load }) => load),
    },
  };
}

/** Its values are a list of steps from one distinct value to the next, each with a count. */
function readChange(input: VarintReader): Change {
  const [count, sum] = [input.number(), BigInt(input.text())];
  const steps = input.list(() => [input.number(), input.number()]);
  const values = new Int32Array(steps.length > 0 ? count : 0);
  let [at, value] = [0, 0];
  for (const [step, times] of steps) {
    value += step;
    values.fill(value, at, at + times);
    at += times;
  }
  return { count, sum, values };
}
