import type { EmitOptions } from '../emit/descriptors.js';
import { applyInsertions, type Insertion } from '../emit/insertions.js';
import { readText } from '../source/files.js';
import { Project } from '../source/project.js';
import { transform } from '../transform.js';
import { TransformCache } from './cache.js';

const cache = new TransformCache();
/** Weak, so that a running application does not keep the syntax trees of its own source. */
let known: WeakRef<Project> | undefined;

function project(): Project {
  const current = known?.deref() ?? new Project(process.env.TSX_TSCONFIG_PATH || undefined);
  known = new WeakRef(current);
  return current;
}

/** What the transform adds to a file with this text, from the cache where it can be. */
export function insertionsFor(path: string, text: string, options: EmitOptions): readonly Insertion[] {
  const name = JSON.stringify([options, process.env.TSX_TSCONFIG_PATH, path]);
  return cache.through(name, text, () => transform(project(), path, text, options));
}

/** A file's transformed text, to run as an ES module or as CommonJS. */
export function loadTransformed(path: string, loader: 'import' | 'require'): string {
  const text = readText(path);
  return applyInsertions(text, insertionsFor(path, text, { loader, lazyImports: 'all' }));
}
