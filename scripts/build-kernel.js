// Compiles the parser's SIMD loop. The compiler is slow to load, so its output is kept by the hash of what it read.
import { createHash } from 'node:crypto';
import fs from 'node:fs';

const SOURCE = 'src/formats/assembly/scan.ts';
const FLAGS = ['--enable', 'simd', '--runtime', 'stub', '--noAssert', '-O3', '--importMemory'];
// Every function is small, and each call left in the loop costs as much as the work that it does.
const INLINED_SIZE = 1000;

export async function buildKernel(target) {
  const hash = createHash('sha256');
  for (const input of [SOURCE, 'scripts/build-kernel.js', 'package-lock.json']) {
    if (fs.existsSync(input)) hash.update(fs.readFileSync(input));
  }
  const kept = `.cache/scan-${hash.digest('hex').slice(0, 16)}.wasm`;
  if (!fs.existsSync(kept)) {
    const [asc, { default: binaryen }] = await Promise.all([
      import('assemblyscript/asc'),
      import('assemblyscript/binaryen'),
    ]);
    binaryen.setAlwaysInlineMaxSize(INLINED_SIZE);
    const { error } = await asc.main([SOURCE, '--outFile', target, ...FLAGS], { stderr: process.stderr });
    if (error) throw error;
    fs.copyFileSync(target, `${target}.kept`);
    fs.renameSync(`${target}.kept`, kept);
  }
  fs.copyFileSync(kept, target);
}
