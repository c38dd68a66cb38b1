import type { InitializeHook, LoadFnOutput, LoadHook, LoadHookContext } from 'node:module';
import { fileURLToPath } from 'node:url';
import { preloadParser } from '../peers.js';
import { isTransformable } from '../source/files.js';
import { loadTransformed } from './loader.js';
import { answerNextRead } from './reread.js';

export interface Setup {
  /** What strips the types after this hook. */
  readonly stripper: 'tsx' | 'node';
  /** The program's main file. */
  readonly entry: string | undefined;
}

type Loaded = LoadFnOutput & { responseURL?: string; shouldBeReloadedByCJSLoader?: boolean };

/** Puts the transformed text in place of what the next hook loaded. */
export function replaceSource(
  url: string,
  context: LoadHookContext,
  loaded: Loaded,
  { stripper, entry }: Setup,
): Loaded {
  const path = url.startsWith('file:') ? fileURLToPath(url) : '';
  if (!isTransformable(path)) return loaded;
  const format = loaded.format ?? '';
  if (stripper === 'node' && (format === 'module' || format === 'commonjs')) {
    throw new Error(
      `Another loader removed the types of ${path} before scopewire/register saw them. ` +
        'Take that loader out: scopewire/register runs TypeScript by itself, through tsx if it is installed.',
    );
  }
  if (!format.startsWith('commonjs')) return { ...loaded, source: loadTransformed(path, 'import') };

  const source = loadTransformed(path, 'require');
  // Node 20 gives no conditions, and runs no hook for `require`.
  if ((context.conditions as string[] | undefined)?.includes('require')) return { ...loaded, source };
  // A main file that the ES module loader runs by itself gets a `require` that cannot load scopewire, an ES
  // module, on Node 20 and 22. Each has its own way to hand the file to the CommonJS loader.
  if (path === entry && !loaded.source) return { format: 'commonjs' };
  if (path === entry && stripper === 'node' && loaded.shouldBeReloadedByCJSLoader === false) {
    return { ...loaded, format: 'commonjs', source, shouldBeReloadedByCJSLoader: true };
  }
  if (stripper === 'tsx' && loaded.responseURL?.startsWith('file:')) answerNextRead(path, () => source);
  return loaded.source ? { ...loaded, source } : loaded;
}

// The same in the form that `module.register` runs on a thread of its own.

let setup: Setup;

export const initialize: InitializeHook<Setup> = (data) => {
  setup = data;
  return preloadParser();
};

export const load: LoadHook = async (url, context, next) =>
  replaceSource(url, context, await next(url, context), setup);
