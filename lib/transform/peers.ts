import { createRequire } from 'node:module';
import { newestOf, type Peer, versionProblem } from '../peers.js';

const require = createRequire(import.meta.url);

/** What every way of running the transform needs. */
export const TRANSFORM_PEERS = ['oxc-parser', 'oxc-resolver'] as const;

/** Whether an optional peer can be loaded from here. */
export function isInstalled(name: Peer): boolean {
  try {
    require.resolve(name);
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'MODULE_NOT_FOUND') return false;
    throw error;
  }
}

/** What stands in the way of `feature`, if anything, with one command that mends the whole install. */
export function installProblem(feature: string, names: readonly Peer[]): string | undefined {
  const missing = names.filter((name) => !isInstalled(name));
  const unfit = names.filter((name) => versionProblem(feature, name) !== undefined);
  const causes = unfit.map((name) => versionProblem(feature, name));
  if (missing.length > 0)
    causes.push(`${feature} needs ${missing.join(', ')}, which scopewire does not install by itself.`);
  if (causes.length === 0) return undefined;
  return `${causes.join('\n')} Run:\n  npm install --save-dev ${[...missing, ...unfit.map(newestOf)].join(' ')}`;
}

export function assertInstalled(feature: string, names: readonly Peer[]): void {
  const problem = installProblem(feature, names);
  if (problem !== undefined) throw new Error(problem);
}

/** Synchronous, because `require` hooks and CommonJS bundler configurations cannot wait. */
export function loadPeer<Exports>(name: string): Exports {
  try {
    return require(name) as Exports;
  } catch (cause) {
    if (
      process.versions.pnp === undefined ||
      (cause as NodeJS.ErrnoException).code !== 'ERR_MODULE_NOT_FOUND'
    )
      throw cause;
    throw new Error(
      `scopewire cannot require ${name}, an ES module, under Yarn's Plug'n'Play. Use scopewire/register or ` +
        'scopewire build, or run:\n  yarn config set nodeLinker node-modules',
      { cause },
    );
  }
}

/** Under Yarn's Plug'n'Play, `require` cannot follow the imports of an ES module, unless it has been imported before. */
export async function preloadParser(): Promise<void> {
  if (process.versions.pnp !== undefined) await import('oxc-parser');
}
