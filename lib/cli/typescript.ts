import { isInstalled, TRANSFORM_PEERS } from '../transform/peers.js';
import { UsageError } from './usage-error.js';

export const INSTALL_TSX = 'Run:\n  npm install --save-dev tsx';

/** Lets this process import TypeScript, and says what will remove the types. */
export async function enableTypeScript(
  path: string,
  transform: boolean,
): Promise<'tsx' | 'node' | 'runtime'> {
  if (process.versions.bun !== undefined || process.versions.deno !== undefined) return 'runtime';
  const hasTsx = isInstalled('tsx');
  if (!hasTsx && !(process.features as { typescript?: unknown }).typescript) {
    throw new UsageError(`Node ${process.versions.node} needs tsx to load ${path}. ${INSTALL_TSX}`);
  }

  if (transform && TRANSFORM_PEERS.every(isInstalled)) {
    await import('../transform/register.js');
  } else if (hasTsx) {
    (await import('tsx/cjs/api')).register();
    (await import('tsx/esm/api')).register();
  }
  return hasTsx ? 'tsx' : 'node';
}
