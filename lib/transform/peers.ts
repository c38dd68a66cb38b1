import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);

/** What every way of running the transform needs. */
export const TRANSFORM_PEERS = ['oxc-parser', 'oxc-resolver'] as const;

/** Whether an optional peer can be loaded from here. */
export function isInstalled(name: string): boolean {
  try {
    require.resolve(name);
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'MODULE_NOT_FOUND') return false;
    throw error;
  }
}

/** Names all of the missing peers at once, so that one command mends the install. */
export function assertInstalled(feature: string, names: readonly string[]): void {
  const missing = names.filter((name) => !isInstalled(name));
  if (missing.length === 0) return;
  throw new Error(
    `${feature} needs ${missing.join(', ')}, which scopewire does not install by itself. Run:\n` +
      `  npm install --save-dev ${missing.join(' ')}`,
  );
}

/** Synchronous, because `require` hooks and CommonJS bundler configurations cannot wait. */
export function loadPeer<Exports>(name: string): Exports {
  return require(name) as Exports;
}
