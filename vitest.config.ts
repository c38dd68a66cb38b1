import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const manifest: { exports: Record<string, string> } = JSON.parse(readFileSync('package.json', 'utf8'));

// Specs import the package by its public names and run against the source.
const alias = Object.entries(manifest.exports).map(([subpath, built]) => ({
  find: new RegExp(`^scopewire${subpath.slice(1)}$`),
  replacement: fileURLToPath(new URL(built.replace('dist', 'lib').replace(/\.js$/, '.ts'), import.meta.url)),
}));

export default defineConfig({
  resolve: { alias },
  test: {
    include: ['spec/**/*.spec.ts'],
    execArgv: ['--expose-gc'],
    testTimeout: 60_000,
    hookTimeout: 120_000,
  },
});
