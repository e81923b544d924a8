import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Outbox } from '../../src/publish/outbox.js';

const topic = fc.constantFrom('a', 'b', 'c', 'd');
const wanted = fc.dictionary(topic, fc.constantFrom('1', '2', '3')).map((all) => new Map(Object.entries(all)));
const step = fc.oneof(wanted, fc.constantFrom('alert', 'send', 'acknowledge', 'lose', 'restart'));

test('the broker ends with what is wanted and every alert, whatever happens to messages on their way', () => {
  fc.assert(
    fc.property(fc.array(step, { maxLength: 40, size: 'max' }), (steps) => {
      const outbox = new Outbox('alerts');
      const [retained, heard, raised] = [new Map(), new Set(), []];
      let [last, unanswered] = [new Map(), []];
      const act = (one) => {
        if (one instanceof Map) {
          last = one;
          outbox.want(one, false);
        } else if (one === 'alert') outbox.alerts.push(`${raised.push(`${raised.length + 1}`)}`);
        else if (one === 'send' && unanswered.length === 0) {
          unanswered = outbox.next(2);
          for (const { topic, payload, retain } of unanswered) {
            if (!retain) heard.add(payload);
            else if (payload === '') retained.delete(topic);
            else retained.set(topic, payload);
          }
        } else if (one === 'acknowledge') for (const message of unanswered.splice(0)) outbox.done(message);
        else if (one !== 'send') {
          if (one === 'restart') retained.clear();
          unanswered = [];
          outbox.repeatAll();
        }
      };
      for (const one of [...steps, 'acknowledge']) act(one);
      while (outbox.size > 0) for (const one of ['send', 'acknowledge']) act(one);
      expect([retained, [...heard]]).toEqual([last, raised]);
    }),
    { numRuns: 500 },
  );
});

test("an earlier run's topic is cleared only once all plugs are known, and one that is held is left alone", () => {
  const outbox = new Outbox('alerts');
  for (const found of ['stray', 'held']) outbox.found(found);
  outbox.want(new Map([['held', undefined]]), false);
  expect(outbox.next(9)).toEqual([]);
  outbox.want(new Map([['held', undefined]]), true);
  outbox.found('late');
  expect(outbox.next(9)).toEqual(['stray', 'late'].map((topic) => ({ topic, payload: '', retain: true })));
});
