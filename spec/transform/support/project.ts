import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { compileFunction } from 'node:vm';
import { transformSync } from 'esbuild';
import * as scopewire from 'scopewire';
import { onTestFinished } from 'vitest';
import { applyInsertions } from '../../../lib/transform/emit/insertions.js';
import { isTransformable, readText } from '../../../lib/transform/source/files.js';
import { Inputs } from '../../../lib/transform/source/inputs.js';
import { Project } from '../../../lib/transform/source/project.js';
import { transform } from '../../../lib/transform/transform.js';

export type Files = Record<string, string | Uint8Array>;
// oxlint-disable-next-line typescript/no-explicit-any -- what a sample exports has no static type
type Exports = Record<string, any>;

export function writeFiles(dir: string, files: Files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, name)), { recursive: true });
    writeFileSync(join(dir, name), content);
  }
}

let projects = 0;

/** A project in a temporary folder, which is transformed and run in this process, against the source of the core. */
export function createProject(files: Files, links: Record<string, string> = {}, legacyDecorators = false) {
  const dir = realpathSync(mkdtempSync(join(tmpdir(), 'scopewire-transform-')));
  onTestFinished(() => rmSync(dir, { recursive: true, force: true }));
  // Ids last as long as the process, so each project has a name of its own.
  writeFiles(dir, { 'package.json': JSON.stringify({ name: `sample-${++projects}` }), ...files });
  for (const [name, target] of Object.entries(links)) {
    mkdirSync(dirname(join(dir, name)), { recursive: true });
    symlinkSync(resolve(dir, target), join(dir, name));
  }
  const project = new Project();
  const modules = new Map<string, { exports: Exports }>();

  function transformed(name: string) {
    const path = resolve(dir, name);
    const text = readText(path);
    const { insertions } = transform(project, path, text, { loader: 'require', lazyImports: 'all' });
    return applyInsertions(text, insertions);
  }

  function load(name: string): Exports {
    const path = resolve(dir, name);
    if (!modules.has(path)) {
      const module = { exports: {} };
      modules.set(path, module);
      const { code } = transformSync(transformed(path), {
        loader: path.endsWith('x') ? 'tsx' : 'ts',
        format: 'cjs',
        target: 'node20',
        keepNames: true,
        tsconfigRaw: { compilerOptions: { experimentalDecorators: legacyDecorators } },
      });
      const require = (specifier: string) => {
        if (specifier === 'scopewire') return scopewire;
        const found = project.imported(path, specifier, new Inputs())?.path;
        const isOwn = found && isTransformable(found) && !specifier.startsWith('@built/');
        return isOwn ? load(found) : createRequire(path)(specifier);
      };
      compileFunction(code, ['module', 'exports', 'require'])(module, module.exports, require);
    }
    return modules.get(path)!.exports;
  }

  return { dir, transformed, load };
}

/** On one line, so that a sample's own lines keep their numbers. */
export const PRELUDE =
  'import { Dependency, DependencyConfigurator, Scope, generic, genericToken, keyOf, named, token, value, withArgs, ' +
  "type Key, type Lazy, type Named, type Type } from 'scopewire'; export const di = new DependencyConfigurator();";

/** Runs `main`, which has scopewire's names and a container `di` in scope, and returns what it exports. */
export function wire(main: string, files: Files = {}, links: Record<string, string> = {}) {
  return createProject({ 'main.ts': PRELUDE + main, ...files }, links).load('main.ts') as Exports & {
    di: scopewire.DependencyConfigurator;
  };
}

/** Links to packages of this checkout, for `createProject`. */
export const installed = (...names: string[]) =>
  Object.fromEntries(names.map((name) => [`node_modules/${name}`, resolve('node_modules', name)]));
