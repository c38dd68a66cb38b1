// The core's specs alone, against the source and with nothing built first: `npm run test:core`.
import { defineConfig } from 'vitest/config';
import whole from './vitest.config.ts';

const [, ...hot] = whole.test!.projects!;
const cold = {
  extends: true as const,
  test: { name: 'default', include: ['spec/core/**/*.spec.ts'], isolate: false },
};

export default defineConfig({ ...whole, test: { ...whole.test, projects: [cold, ...hot] } });
