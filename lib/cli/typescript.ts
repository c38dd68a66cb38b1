import { loadTsx } from '../transform/node/tsx.js';
import { installProblem, isInstalled, TRANSFORM_PEERS } from '../transform/peers.js';
import { UsageError } from './usage-error.js';

export const INSTALL_TSX = 'Run:\n  npm install --save-dev tsx';

/** Lets this process import TypeScript, and says what will remove the types. */
export async function enableTypeScript(
  path: string,
  transform: boolean,
): Promise<'tsx' | 'node' | 'runtime'> {
  if (process.versions.deno !== undefined) return 'runtime';
  const isBun = process.versions.bun !== undefined;
  const hasTsx = !isBun && isInstalled('tsx');
  if (!isBun && !hasTsx && !(process.features as { typescript?: unknown }).typescript) {
    throw new UsageError(`Node ${process.versions.node} needs tsx to load ${path}. ${INSTALL_TSX}`);
  }
  const unfitTsx = hasTsx && installProblem(`Loading ${path}`, ['tsx']);
  if (unfitTsx) throw new UsageError(unfitTsx);

  if (transform && hasTransformPeers()) {
    await import('../transform/register.js');
  } else if (hasTsx) {
    const tsx = await loadTsx(false);
    tsx.registerCommonJs();
    tsx.registerEsm();
  }
  if (isBun) return 'runtime';
  return hasTsx ? 'tsx' : 'node';
}

/** Another tool may have brought older ones, which is no reason to refuse a project that does without the transform. */
function hasTransformPeers(): boolean {
  if (!TRANSFORM_PEERS.every(isInstalled)) return false;
  const problem = installProblem('The type transform', TRANSFORM_PEERS);
  if (problem !== undefined) console.error('%s', `Going on without the type transform. ${problem}`);
  return problem === undefined;
}
