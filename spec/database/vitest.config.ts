// `npm run test:database`, after `npm ci --prefix spec/database`.
import { defineConfig } from 'vitest/config';
import whole from '../../vitest.config.ts';

export default defineConfig({
  resolve: whole.resolve,
  test: {
    ...whole.test,
    projects: undefined,
    include: ['spec/database/**/*.spec.ts'],
    globalSetup: ['spec/database/support/setup.ts'],
  },
});
