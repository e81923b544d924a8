// Counts the words of the last 30 batches that a TCP server sent, such as `nc -lk 9999`.
//
//     node examples/word-count.js [PORT] [INTERVAL]
import { StreamingContext } from 'plugwatch';

const [port = '9999', batchInterval = '1s'] = process.argv.slice(2);
const context = new StreamingContext({ batchInterval });

context
  .socketTextStream('127.0.0.1', Number(port))
  .flatMap((line) => line.toLowerCase().match(/\p{L}+/gu) ?? [])
  .map((word) => [word, 1])
  .reduceByKeyAndWindow((a, b) => a + b, { window: 30 * context.batchInterval, inverse: (a, b) => a - b })
  .transform((counts) => counts.sortBy(([word, count]) => [-count, word]))
  .print();

process.once('SIGINT', () => context.stop());
context.start();
await context.awaitTermination();
