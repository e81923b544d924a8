import { setFlagsFromString } from 'node:v8';

/**
 * By default V8 compiles each step of a batch again inside every caller, which takes a tenth of a short run's CPU time.
 * Another version may lack the flag, and would say so on stderr. It holds for the process, so only a command sets it.
 */
export function inlineLess(): void {
  if (process.versions.v8.startsWith('11.3.')) setFlagsFromString('--max-inlined-bytecode-size-cumulative=300');
}
