import { fileURLToPath } from 'node:url';
import { defaultExclude, defineConfig } from 'vitest/config';
import manifest from './package.json' with { type: 'json' };

// Specs import the package by its public names and run against the source.
const alias = Object.entries(manifest.exports).map(([subpath, target]) => {
  const built = typeof target === 'string' ? target : target.import;
  return {
    find: new RegExp(`^scopewire${subpath.slice(1)}$`),
    replacement: fileURLToPath(
      new URL(built.replace('dist', 'lib').replace(/\.js$/, '.ts'), import.meta.url),
    ),
  };
});

const hot = {
  include: ['spec/core/**/*.spec.ts'],
  // These get hot by themselves.
  exclude: ['spec/core/scopes/{leaks,young-garbage}.spec.ts'],
  setupFiles: ['spec/support/always-hot.ts'],
  isolate: false,
};

/** The core's specs again, hot from the first resolve on each executor. */
export const hotProjects = [
  { ...hot, name: 'generated' },
  { ...hot, name: 'interpreted', execArgv: ['--disallow-code-generation-from-strings'] },
];

export default defineConfig({
  resolve: { alias },
  test: {
    execArgv: ['--expose-gc'],
    testTimeout: 60_000,
    hookTimeout: 120_000,
    projects: [
      {
        extends: true,
        test: {
          name: 'default',
          include: ['spec/**/*.spec.ts'],
          // These need more installed: `npm run test:projects` and `npm run test:database`.
          exclude: [...defaultExclude, 'spec/projects/**', 'spec/database/**'],
          globalSetup: ['spec/support/pack.ts'],
        },
      },
      ...hotProjects.map((test) => ({ extends: true as const, test })),
    ],
  },
});
