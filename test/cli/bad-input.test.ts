import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { outcomes, run } from '../support/cli.js';
import { tempFile, tempFolder } from '../support/files.js';
import { oracle } from '../support/oracle.js';
import { linesOf, load, steady, T0, textOf, work } from '../support/rows.js';
import { listen, serve } from '../support/sockets.js';

const GOOD = steady(0, 5);
const goodFile = () => tempFile(textOf(GOOD));
const withLine = (number, line) => GOOD.toSpliced(number - 1, 0, line);

/** One line on stderr that names the cause, and no results. */
function expectRefusal({ status, stdout, stderr }, cause) {
  expect(linesOf(stderr)).toEqual([expect.stringMatching(cause)]);
  expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
}

describe('a row that cannot be read', () => {
  test.each([
    ['too few columns', `1,${T0},5`, /column|field/],
    ['a value that is no number', load(1, 'abc'), /value/],
    ['an empty value', load(1, ''), /value/],
    ['a timestamp that is no number', '1,noon,5,1,0,0,0', /time/],
    ['an unknown property', `1,${T0},5,2,0,0,0`, /property/],
    ['a value too great to hold', load(1, '99999999999999999999'), /limit/],
  ])('with %s is skipped, counted, and named with its line and cause', async (_, line, cause) => {
    const { status, stdout, stderr } = await run(['analyze', tempFile(textOf(withLine(13, line)))]);
    expect({ status, stdout }).toEqual({ status: 0, stdout: oracle(GOOD).csv });
    expect(outcomes(stderr)).toEqual({ accepted: GOOD.length, invalid: 1 });
    expect(linesOf(stderr).find((warning) => /(line |:)13\b/.test(warning))).toMatch(cause);
  });

  test('is named only the first few times', async () => {
    const { stderr } = await run(['analyze', tempFile(textOf([...GOOD, ...Array(500).fill('oops')]))]);
    expect(outcomes(stderr).invalid).toBe(500);
    expect(linesOf(stderr).length).toBeLessThan(15);
  });

  test('cannot put control codes or a flood of text on the terminal', async () => {
    const lines = [...GOOD, load(4, '\u001b[31mred\u0007'), load(4, 'x'.repeat(50_000)), load(5, 1)];
    const { stderr } = await run(['analyze', tempFile(textOf(lines))]);
    expect(outcomes(stderr)).toEqual({ accepted: GOOD.length + 1, invalid: 2 });
    expect(stderr).not.toMatch(/[^\P{Cc}\n]/u);
    expect(stderr.length).toBeLessThan(2000);
  });

  test('stops a --strict run, which names only the first', async () => {
    const { status, stderr } = await run(['analyze', tempFile(textOf([...withLine(13, 'oops'), 'oops'])), '--strict']);
    expect(status).toBe(2);
    expect(stderr).toMatch(/(line |:)13\b/);
    expect(stderr).not.toMatch(/(line |:)32\b|\n\s+at /);
  });

  test('is all that --strict objects to', async () => {
    const lines = [...GOOD, work(4), load(4, 0), load(4, -1), load(0, 1), GOOD.at(-1)];
    const { status, stdout } = await run(['analyze', tempFile(textOf(lines)), '--strict', '--no-sort']);
    expect({ status, stdout }).toEqual({ status: 0, stdout: oracle(lines).csv });
  });
});

describe.each([[['analyze']], [['inspect']], [['send', '--port', '0']]])('%j refuses', (command) => {
  test('a missing file', async () => {
    expectRefusal(await run([...command, join(tempFolder(), 'missing.csv')]), /missing\.csv/);
  });

  test('a folder', async () => expectRefusal(await run([...command, tempFolder()]), /folder|directory/));

  test('a URL that is not found', async () => {
    const { port } = await listen(createServer((_, response) => response.writeHead(404).end('Not here')));
    expectRefusal(await run([...command, `http://127.0.0.1:${port}/readings.csv`]), /404/);
  });
});

describe('analyze', () => {
  test.each([
    ['is empty', ''],
    ['has only work rows', textOf([work(0), work(1)])],
    ['is prose', 'Dear reader,\nthese are no readings.\n'],
  ])('refuses a file that %s', async (_, text) => {
    expectRefusal(await run(['analyze', tempFile(text)]), /no usable load row/);
  });

  test('refuses a file that is one endless line', async () => {
    expectRefusal(await run(['analyze', tempFile('x'.repeat(5_000_000))]), /line 1 is longer/);
  });

  test('fails on a .gz file that is cut short', async () => {
    const whole = gzipSync(textOf(steady(0, 2000)));
    const { status, stderr } = await run(['analyze', tempFile(whole.subarray(0, whole.length >> 1), 'cut.csv.gz')]);
    expect([1, 2]).toContain(status);
    expect(stderr).toMatch(/cut\.csv\.gz/);
    expect(stderr).not.toMatch(/\n\s+at /);
  });

  test.each([
    [['--window', '10s', '--interval', '3s'], /10s.*3s/],
    [['--window', 'soon'], /soon/],
    [['--interval', '0s'], /interval/],
    [['--model', 'mode'], /median/],
    [['--emit', 'some'], /changes/],
    [['--format', 'xml'], /ndjson/],
    [['--frobnicate'], /--frobnicate/],
  ])('refuses %j', async (args, cause) => expectRefusal(await run(['analyze', goodFile(), ...args]), cause));

  test('refuses an --out file in a missing folder', async () => {
    expectRefusal(await run(['analyze', goodFile(), '--out', join(tempFolder(), 'nowhere', 'out.csv')]), /nowhere/);
  });

  test('leaves an earlier --out file alone when the input is missing', async () => {
    const out = tempFile('earlier results\n', 'out.csv');
    expect((await run(['analyze', join(tempFolder(), 'missing.csv'), '--out', out])).status).toBe(2);
    expect(readFileSync(out, 'utf8')).toBe('earlier results\n');
  });

  test('refuses to write results over its own input', async () => {
    const file = goodFile();
    const { status } = await run(['analyze', file, '--out', file]);
    expect(readFileSync(file, 'utf8')).toBe(textOf(GOOD));
    expect(status).toBe(2);
  });
});

describe('send', () => {
  test('names a port that is taken', async () => {
    const { port } = await serve(() => {});
    const { status, stderr } = await run(['send', goodFile(), '--port', port, '--sockets', 1]);
    expect(linesOf(stderr)).toEqual([expect.stringMatching(new RegExp(`${port}.*--port`))]);
    expect(status).toBe(1);
  });

  test('refuses a file with no load row, without waiting for a client', async () => {
    const { status, stderr } = await run(['send', tempFile(textOf([work(0)])), '--port', 0], { timeout: 10_000 });
    expect(status).toBe(2);
    expect(linesOf(stderr).at(-1)).toMatch(/\bno\b.*(row|reading)/);
  });

  test.each([
    ['--speed', '0'],
    ['--speed', 'fast'],
    ['--sockets', '0'],
  ])('refuses %s %s', async (flag, value) => {
    expectRefusal(await run(['send', goodFile(), '--port', 0, flag, value]), new RegExp(flag));
  });
});

test('receive refuses a source of an unknown kind, and names those it knows', async () => {
  const { port } = await serve(() => {});
  expectRefusal(await run(['receive', '--from', `gopher://127.0.0.1:${port}`, '--http', 'off']), /tcp:\/\//);
});
