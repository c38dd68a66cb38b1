import { dirname } from 'node:path';
import type { Declaration } from '../source/bindings.js';
import { isDeclarationFile, isInstalledFile, portablePath } from '../source/files.js';
import { exportPath } from '../types/declarations.js';
import type { Names, Route } from '../types/names.js';
import { method, quote } from './insertions.js';

/** Which classes get an `import()`, by which the container can load one that nothing else has. */
export type LazyImports = 'all' | 'type-arguments' | 'none';

/** What will load the transformed code, which decides how a lazy import is written. */
export type Loader = 'import' | 'require' | 'tsc' | 'tsc-preserving-jsx' | 'bundler' | 'esbuild';

/** Marks a stand-in module that has one export of a file: esbuild keeps all of whatever `import()` names. */
export const ONE_EXPORT_QUERY = '?scopewire-export=';

/** How the file being transformed can import a declaration that is in the project's own files. */
export function routeTo(declaration: Declaration, names: Names, loader: Loader): Route | undefined {
  const { module } = declaration.scope;
  const path = exportPath(declaration);
  if (!path || module === names.home || isInstalledFile(module.path)) return undefined;
  let file = portablePath(dirname(names.home.path), module.path);
  if (isDeclarationFile(file)) file = file.replace(/\.d\.([cm]?)ts$/, '.$1js');
  if (loader === 'tsc-preserving-jsx') file = file.replace(/\.tsx$/, '.jsx');
  if (loader.startsWith('tsc')) file = file.replace(/\.([cm]?)tsx?$/, '.$1js');
  if (loader === 'import') file = file.replace(/[%#?]/g, encodeURIComponent);
  if (loader === 'esbuild' && path[0]) file += ONE_EXPORT_QUERY + encodeURIComponent(path[0]);
  return { specifier: file.startsWith('../') ? file : `./${file}`, path };
}

/** The `load` and `path` of a descriptor. */
export function printLazyImport({ specifier, path }: Route, loader: Loader): string {
  const source = quote(specifier);
  const members = `path: [${path.map(quote).join(', ')}]`;
  if (loader === 'require') return `${method('async load', `require(${source})`)}, ${members}`;
  if (loader !== 'bundler') return `${method('load', `import(${source})`)}, ${members}`;
  // Naming the one export lets a bundler drop the others.
  const name = specifier[0] === '.' && path[0] !== undefined ? quote(path[0]) : undefined;
  const narrowed = name
    ? `.then(({ ${/^"\w+"$/.test(name) ? path[0] : name}: found }) => ({ ${name}: found }))`
    : '';
  return `${method('load', `import(/* webpackMode: "eager" */ ${source})${narrowed}`)}, ${members}`;
}
