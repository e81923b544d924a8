import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';

/** What assembly/scan.ts exports. Most arguments are addresses. */
export interface Kernel {
  layOut(times: number, keys: number, values: number, spans: number, table: number, slots: number): void;
  scan(origin: number, from: number, to: number): number;
  scanPattern(from: number, to: number, mark: number): number;
}

declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Memory: new (limits: { initial: number }) => { buffer: ArrayBuffer };
  Instance: new (module: object, imports: object) => { exports: Kernel };
};

const PAGE_BYTES = 65_536;

let compiled: object | undefined;

/**
 * The SIMD loops, on a memory of their own. It is never grown: once any buffer has been detached, V8 checks for that
 * in every typed-array loop. Only `scanPattern` calls `readTime`.
 */
export function newKernel(
  bytes: number,
  readTime: (at: number) => number = () => Number.NaN,
): { kernel: Kernel; buffer: ArrayBuffer } {
  const memory = new WebAssembly.Memory({ initial: Math.ceil(bytes / PAGE_BYTES) });
  compiled ??= new WebAssembly.Module(readFileSync(createRequire(import.meta.url).resolve('#scan.wasm')));
  const { exports } = new WebAssembly.Instance(compiled, { env: { memory }, pattern: { readTime } });
  return { kernel: exports, buffer: memory.buffer };
}
