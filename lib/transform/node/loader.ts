import { applyInsertions } from '../emit/insertions.js';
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

/** A file's transformed text, for Node to run as an ES module or as CommonJS. */
export function loadTransformed(path: string, loader: 'import' | 'require'): string {
  const text = readText(path);
  const name = `${loader}:${process.env.TSX_TSCONFIG_PATH ?? ''}:${path}`;
  const insertions = cache.through(name, text, () =>
    transform(project(), path, text, { loader, lazyImports: 'all' }),
  );
  return applyInsertions(text, insertions);
}
