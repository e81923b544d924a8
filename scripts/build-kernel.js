// Compiles the parser's SIMD loops. The compiler is slow to load, so its output is kept by the hash of what it read.
import { createHash } from 'node:crypto';
import fs from 'node:fs';

const FOLDER = 'src/formats/assembly';
const SOURCE = `${FOLDER}/scan.ts`;
const FLAGS = ['--enable', 'simd', '--runtime', 'stub', '--noAssert', '-O3', '--importMemory'];
// It warns of SIMD values that cross between files, although none leaves the module.
const QUIET = ['--disableWarning', '112'];
// Every function is small, and each call left in the loop costs as much as the work that it does.
const INLINED_SIZE = 1000;

export async function buildKernel(target) {
  const hash = createHash('sha256');
  const sources = fs.readdirSync(FOLDER).map((name) => `${FOLDER}/${name}`);
  for (const input of [...sources, 'scripts/build-kernel.js', 'package-lock.json']) {
    if (fs.existsSync(input)) hash.update(fs.readFileSync(input));
  }
  const kept = `.cache/scan-${hash.digest('hex').slice(0, 16)}.wasm`;
  if (!fs.existsSync(kept)) {
    const [asc, { default: binaryen }] = await Promise.all([
      import('assemblyscript/asc'),
      import('assemblyscript/binaryen'),
    ]);
    binaryen.setAlwaysInlineMaxSize(INLINED_SIZE);
    const { error } = await asc.main([SOURCE, '--outFile', target, ...FLAGS, ...QUIET], { stderr: process.stderr });
    if (error) throw error;
    fs.copyFileSync(target, `${target}.kept`);
    fs.renameSync(`${target}.kept`, kept);
  }
  fs.copyFileSync(kept, target);
}
