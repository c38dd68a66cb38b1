import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { TestContext } from 'vitest';

/** A file from spec/runtimes. Where that is not installed the spec is skipped, except in CI. */
export function fromRuntimes(path: string, { skip }: TestContext) {
  const found = resolve('spec/runtimes/node_modules', path);
  if (existsSync(found)) return found;
  const reason = `${path} is missing. Run: npm ci --prefix spec/runtimes`;
  if (process.env.CI) throw new Error(reason);
  return skip(reason);
}

export function nodeRelease(major: number, context: TestContext) {
  const isRunning = Number.parseInt(process.versions.node) === major;
  return isRunning ? process.execPath : fromRuntimes(`node${major}/bin/node`, context);
}

export const classicTypeScript = (context: TestContext) => fromRuntimes('typescript5', context);
