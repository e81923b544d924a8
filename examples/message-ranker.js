// Ranks the lines of stdin by how much they have in common with a corpus of one document a line, and drops those that
// score too little. Edit the corpus while it runs, and the next batch uses the new weights.
//
//     node examples/message-ranker.js examples/corpus.txt
import { readFileSync, unwatchFile, watchFile } from 'node:fs';
import { createInterface } from 'node:readline';
import { RDD, StreamingContext } from 'plugwatch';

const LEAST_SCORE = 0.1;
const [corpus = 'examples/corpus.txt'] = process.argv.slice(2);
const wordsOf = (text) => text.toLowerCase().match(/\p{L}+/gu) ?? [];
const add = (a, b) => a + b;

/** The batch job: each word's TF-IDF, summed over the documents. */
function buildWeights() {
  const documents = RDD.of(readFileSync(corpus, 'utf8').split('\n'), 4)
    .map(wordsOf)
    .filter((words) => words.length > 0)
    .cache();
  const total = documents.count();
  const frequencies = documents.flatMap((words) => words.map((word) => [word, 1 / words.length])).reduceByKey(add);
  const documentCounts = documents.flatMap((words) => new Set(words)).countByValue();
  console.error(`weights from ${total} documents`);
  return frequencies
    .join(documentCounts)
    .mapValues(([frequency, count]) => frequency * Math.log(total / count))
    .cache();
}

let weights = buildWeights();
watchFile(corpus, { interval: 200 }, (file) => {
  // An editor may remove or empty the file on its way to saving it.
  if (file.size > 0) weights = buildWeights();
});

const context = new StreamingContext({ batchInterval: '200ms' });
context
  .iterableStream(createInterface({ input: process.stdin }))
  .transform((messages) =>
    messages
      .distinct()
      .flatMap((message) => wordsOf(message).map((word) => [word, message]))
      .join(weights)
      .map(([, messageAndWeight]) => messageAndWeight)
      .reduceByKey(add),
  )
  .filter(([, score]) => score >= LEAST_SCORE)
  .foreachRDD((scored) => {
    for (const [message, score] of scored.sortBy(([, score]) => score, false).collect()) {
      console.log(score.toFixed(3), JSON.stringify(message));
    }
  });

context.start();
await context.awaitTermination().finally(() => unwatchFile(corpus));
