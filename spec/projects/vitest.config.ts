import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['spec/projects/*.spec.ts'],
    globalSetup: ['spec/support/pack.ts'],
    // One row installs while another computes.
    maxConcurrency: 3,
    testTimeout: 600_000,
  },
});
