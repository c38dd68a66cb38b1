import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type { EmitOptions } from '../emit/descriptors.js';
import { applyInsertions } from '../emit/insertions.js';
import { isTransformable, readText } from '../source/files.js';
import { Project } from '../source/project.js';
import { transform } from '../transform.js';
import type { Compiler, Configuration, EmittedFile } from './compiler.js';

const ES2022 = 9;
const JSX_PRESERVE = 1;
const INLINE_MAP = /(?<=\/\/# sourceMappingURL=data:application\/json;base64,)[\w+/=]+(?=\s*$)/;

/** Writes the JavaScript of a project that `tsc` has built once more, this time from transformed sources. */
export function rewriteOutput(compiler: Compiler, configuration: Configuration, tsconfig?: string): void {
  const { options } = configuration;
  if (options.noEmit || options.emitDeclarationOnly) return;
  const project = new Project(tsconfig);
  const emit: EmitOptions = {
    loader: options.jsx === JSX_PRESERVE ? 'tsc-preserving-jsx' : 'tsc',
    lazyImports: 'all',
    avoidStaticFields: options.target === undefined || options.target < ES2022,
  };

  const failures: unknown[] = [];
  const emitted = compiler.emit(
    { ...configuration, options: { ...options, noEmitOnError: false } },
    (path) => {
      if (!isTransformable(path)) return undefined;
      try {
        const text = readText(path);
        const { insertions } = transform(project, resolve(path), text, emit);
        return insertions.length > 0 ? applyInsertions(text, insertions) : undefined;
      } catch (error) {
        // Thrown through the compiler, it would come back as the compiler's own failure.
        failures.push(error);
        return undefined;
      }
    },
  );
  if (failures.length > 0) throw failures[0];

  for (const file of emitted) {
    // tsc alone decides which files there are.
    if (!existsSync(file.path)) continue;
    const text = withOriginalSource(file);
    if (text !== readFileSync(file.path, 'utf8')) writeFileSync(file.path, text);
  }
}

/** Under `inlineSources`, a map should hold what the user wrote. */
function withOriginalSource({ path, text, source }: EmittedFile): string {
  const restore = (json: string): string => {
    const map = JSON.parse(json) as { sourcesContent?: string[] };
    return map.sourcesContent ? JSON.stringify({ ...map, sourcesContent: [readText(source)] }) : json;
  };
  if (path.endsWith('.map')) return restore(text);
  return text.replace(INLINE_MAP, (map) =>
    Buffer.from(restore(Buffer.from(map, 'base64').toString())).toString('base64'),
  );
}
