import type { LoadFnOutput, LoadHook, LoadHookContext } from 'node:module';
import { fileURLToPath } from 'node:url';
import { isTransformable } from '../source/files.js';
import { loadTransformed } from './loader.js';
import { answerNextRead } from './reread.js';

/** What strips the types after this hook. */
export type Stripper = 'tsx' | 'node';

/** Puts the transformed text in place of what the next hook loaded. */
export function replaceSource(
  url: string,
  context: LoadHookContext,
  loaded: LoadFnOutput,
  stripper: Stripper,
): LoadFnOutput {
  const path = url.startsWith('file:') ? fileURLToPath(url) : '';
  if (!isTransformable(path)) return loaded;
  const format = loaded.format ?? '';
  if (stripper === 'node' && (format === 'module' || format === 'commonjs')) {
    throw new Error(
      `Another loader removed the types of ${path} before scopewire/register saw them. ` +
        'Take that loader out: scopewire/register runs TypeScript by itself, through tsx if it is installed.',
    );
  }
  const isCommonJs = format.startsWith('commonjs');
  const source = loadTransformed(path, isCommonJs ? 'require' : 'import');
  const isFromDisk = (loaded as { responseURL?: string }).responseURL?.startsWith('file:');
  if (stripper === 'tsx' && isCommonJs && isFromDisk && context.conditions.includes('import')) {
    answerNextRead(path, () => source);
  }
  // With no source, Node hands the file to `require`, which is hooked too.
  return loaded.source === null || loaded.source === undefined ? loaded : { ...loaded, source };
}

/** The hook in the form that `module.register` runs on its own thread. */
export const load: LoadHook = async (url, context, next) =>
  replaceSource(url, context, await next(url, context), 'tsx');
