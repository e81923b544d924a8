import { parseKafkaUrl } from '../kafka/url.js';
import { MAX_SOCKETS } from '../readings/limits.js';
import { group } from '../settings/setting.js';
import { duration, scalar, text, wholeNumber } from '../settings/value-types.js';

const speed = scalar('factor', 'a factor above 0, such as 1 or 60, or max', (given) => {
  if (given === 'max') return Infinity;
  return Number(given) > 0 ? Number(given) : undefined;
});

export const SENDER_SETTINGS = group('Sending', 'sources.md', {
  speed: { type: speed, default: 1, help: 'a multiple of the recorded pace, or max' },
  maxPause: { type: duration, default: '5m', help: 'the longest wait at a gap in the recording' },
  host: { type: text('address', 'an address'), default: '127.0.0.1', help: 'the address to listen on' },
  port: { type: wholeNumber('port', 0, 65_535), default: 7777, help: 'the first port, or 0 for any that are free' },
  sockets: {
    type: wholeNumber('count', 1, MAX_SOCKETS),
    default: 2,
    help: 'how many consecutive ports the rows are dealt over',
  },
  to: { type: scalar('url', 'a URL', parseKafkaUrl), help: 'write to kafka://HOST:PORT/TOPIC, and listen on no port' },
  partitions: {
    type: wholeNumber('count', 1, 10_000),
    help: 'with --to: make the topic with so many, if it is missing',
  },
});
