import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { TestContext } from 'vitest';

/** A file that `command` puts in spec/runtimes. Where it is missing the spec is skipped, except in CI. */
function installed(path: string, command: string, { skip }: TestContext) {
  const found = resolve('spec/runtimes', path);
  if (existsSync(found)) return found;
  const reason = `spec/runtimes/${path} is missing. Run: ${command}`;
  if (process.env.CI) throw new Error(reason);
  return skip(reason);
}

export const fromRuntimes = (path: string, context: TestContext) =>
  installed(`node_modules/${path}`, 'npm ci --prefix spec/runtimes', context);

export function nodeRelease(major: number, context: TestContext) {
  if (Number.parseInt(process.versions.node) === major) return process.execPath;
  return installed(`.nodes/${major}/bin/node`, 'spec/runtimes/install-nodes', context);
}

export const classicTypeScript = (context: TestContext) => fromRuntimes('typescript5', context);
