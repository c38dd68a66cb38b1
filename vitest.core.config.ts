// The core's specs alone, against the source and with nothing built first: `npm run test:core`.
import { defineConfig } from 'vitest/config';
import whole, { hotProjects } from './vitest.config.ts';

// These fill the heap or the stack, or run compilers, and take as long as all the rest. `npm test` has them.
const slow = ['**/{leaks,young-garbage,limits}.spec.ts', '**/injection/decorators.spec.ts'];

export default defineConfig({
  ...whole,
  test: {
    ...whole.test,
    env: { MODEL_RUNS: process.env.MODEL_RUNS ?? '10' },
    maxWorkers: '100%',
    projects: [{ name: 'default', include: ['spec/core/**/*.spec.ts'] }, ...hotProjects].map((project) => ({
      extends: true,
      test: { ...project, exclude: slow, isolate: false },
    })),
  },
});
