import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

const shared = { testTimeout: 60_000, hookTimeout: 120_000, setupFiles: ['test/support/seed.ts'] };

export default defineConfig({
  test: {
    // Many tests mostly wait for a child process, and the default would be one worker on two cores.
    maxWorkers: Math.max(3, availableParallelism() - 1),
    projects: [
      { test: { ...shared, name: 'default', include: ['test/**/*.test.ts'], exclude: ['test/services/**'] } },
      { test: { ...shared, name: 'services', include: ['test/services/**/*.test.ts'], fileParallelism: false } },
    ],
  },
});
