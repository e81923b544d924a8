import { expect, test } from 'vitest';
import { blocksOf, PAGES, read, SERVICE_PAGES } from './manual.js';
import { expectTranscript } from './transcript.js';

const hasTranscript = (page) => blocksOf(page).some(({ language }) => language === 'console');

test('each guide shows a command and its output before its first section', () => {
  const [guides] = read('docs/README.md').split('## Reference');
  const pages = [...guides.matchAll(/\]\(([\w-]+\.md)\)/g)].map(([, name]) => `docs/${name}`);
  expect(pages).toEqual(expect.arrayContaining(SERVICE_PAGES));
  expect(pages.filter((page) => !read(page).split('\n## ')[0].includes('```console\n$ '))).toEqual([]);
});

test.each(PAGES.filter((page) => hasTranscript(page) && !SERVICE_PAGES.includes(page)))(
  'the commands in %s print what it shows',
  (page) => expectTranscript(page),
);
