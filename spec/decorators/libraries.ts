import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { TestContext } from 'vitest';
import { checkout } from '../support/packed.js';

export const home = join(checkout, 'spec/decorators');

/** Without the other containers, a spec is skipped, or on CI fails. */
export function requireInstalled({ skip }: Pick<TestContext, 'skip'>) {
  if (existsSync(join(home, 'node_modules'))) return;
  const fix = 'Run `npm ci --prefix spec/decorators --ignore-scripts`.';
  if (process.env.CI) throw new Error(`The other containers are not installed. ${fix}`);
  skip(fix);
}

/** The folder of a package, as one of `libraries` sees it. */
export function packageOf(library: string, name: string) {
  const own = join(home, 'libraries', library, 'node_modules', name);
  return existsSync(own) ? own : join(home, 'node_modules', name);
}

export function load(library: string, context: TestContext) {
  requireInstalled(context);
  return import(join(home, 'libraries', library, 'index.js'));
}
