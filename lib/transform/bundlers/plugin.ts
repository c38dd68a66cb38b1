import { basename, dirname, resolve } from 'node:path';
import type { UnpluginContextMeta, UnpluginOptions } from 'unplugin';
import type { EmitOptions } from '../emit/descriptors.js';
import { type LazyImports, ONE_EXPORT_QUERY } from '../emit/lazy-import.js';
import { loadPeer } from '../peers.js';
import {
  ABSENT,
  fingerprint,
  isInstalledFile,
  isTransformable,
  readText,
  withoutByteOrderMark,
} from '../source/files.js';
import { parse } from '../source/parse.js';
import { Project } from '../source/project.js';
import { transform } from '../transform.js';

/** The plugin's options. */
export interface Options {
  /** The tsconfig.json that has the project's `paths`. By default, the nearest one to each file. */
  readonly tsconfig?: string;
  /**
   * Which classes the container may load by itself when only their type is imported, and so which stay in
   * the bundle. By default `'type-arguments'`, and `'all'` when nothing is bundled. `autoRegister` needs `'all'`.
   */
  readonly lazyImports?: LazyImports;
}

const LAZY_IMPORTS: readonly unknown[] = ['all', 'type-arguments', 'none', undefined];
/** Queries under which a TypeScript file is loaded as something other than its code. */
const NOT_CODE = /[?&](?:raw|url|inline|worker|sharedworker|scopewire-export)(?:[=&]|$)/;

export function createPlugin(
  options: Options | undefined,
  { framework }: UnpluginContextMeta,
): UnpluginOptions {
  const { tsconfig, lazyImports } = options ?? {};
  if (!LAZY_IMPORTS.includes(lazyImports)) {
    throw new TypeError(
      `lazyImports is ${String(lazyImports)}, but must be 'all', 'type-arguments' or 'none'.`,
    );
  }
  const { default: MagicString } = loadPeer<typeof import('magic-string')>('magic-string');
  const project = new Project(tsconfig && resolve(tsconfig));
  const unbundled = { lazyImports: lazyImports ?? 'all' };
  let emit: EmitOptions = {
    loader: framework === 'esbuild' ? 'esbuild' : 'bundler',
    lazyImports: lazyImports ?? 'type-arguments',
  };
  const lazyImporters = new Set<string>();

  const transformFile: UnpluginOptions['transform'] = function (code, id) {
    const path = resolve(id.replace(/\?.*/, ''));
    const text = withoutByteOrderMark(code);
    assertHasItsTypes(path, text);
    const { insertions, inputs } = transform(project, path, text, emit);
    for (const [input, print] of inputs.files) {
      if (print !== ABSENT && input !== path && !isInstalledFile(input)) this.addWatchFile(input);
    }
    if (insertions.length === 0) return undefined;
    const output = new MagicString(text);
    for (const [offset, inserted] of insertions) {
      output.appendLeft(offset, inserted);
      if (inserted.includes('load() { return import(')) lazyImporters.add(basename(path));
    }
    const source = framework === 'webpack' ? path : basename(path);
    return {
      code: output.toString(),
      map: output.generateMap({ source, hires: 'boundary', includeContent: true }),
    };
  };

  /** A lazy import may need a chunk of its own, which an output with one `file` has no room for. */
  function outputOptions<O extends { file?: string; inlineDynamicImports?: boolean }>(output: O): O | null {
    const { file, inlineDynamicImports } = output;
    if (lazyImporters.size === 0 || !file || inlineDynamicImports) return null;
    return { ...output, file: undefined, dir: dirname(file), entryFileNames: basename(file) };
  }

  return {
    name: 'scopewire',
    enforce: 'pre',
    buildStart: () => project.refresh(),
    watchChange: () => project.refresh(),
    transformInclude: (id) => id[0] !== '\0' && !NOT_CODE.test(id) && isTransformable(id.replace(/\?.*/, '')),
    transform: transformFile,
    ...(framework === 'esbuild' && { load: loadOneExport }),
    esbuild: {
      onLoadFilter: /\.[cm]?[jt]sx?$/,
      config({ bundle }) {
        if (!bundle) emit = { loader: 'tsc', ...unbundled };
      },
    },
    vite: {
      configResolved({ command }) {
        if (command === 'serve') emit = { loader: 'bundler', ...unbundled };
      },
      onLog: (_level, { code, message }) =>
        !(isAboutLazyImport(code, message) && [...lazyImporters].some((name) => message.includes(name))),
    },
    rollup: {
      outputOptions,
      // Rollup has no `enforce`.
      options(input) {
        const plugins = [input.plugins].flat() as { name?: string }[];
        const isOurs = (plugin?: { name?: string }): number => Number(plugin?.name === 'scopewire');
        return {
          ...input,
          plugins: plugins.toSorted((a, b) => isOurs(b) - isOurs(a)) as typeof input.plugins,
        };
      },
    },
  };
}

/** Vite warns when `import()` names a module that is in the bundle anyway, which here is the usual case. */
function isAboutLazyImport(code: string | undefined, message: string): boolean {
  return code === 'INEFFECTIVE_DYNAMIC_IMPORT' || message.includes('dynamic import will not move module');
}

function loadOneExport(id: string): string | undefined {
  const [path = '', name] = id.split(ONE_EXPORT_QUERY);
  if (name === undefined) return undefined;
  const [exported, file] = [decodeURIComponent(name), `./${basename(path)}`].map((text) =>
    JSON.stringify(text),
  );
  return `export { ${exported} } from ${file};`;
}

/** With its types gone a file would pass through unchanged, and fail only when it runs. */
function assertHasItsTypes(path: string, text: string): void {
  const saved = fingerprint(path) === ABSENT ? text : readText(path);
  const isPlainJavaScript = (code: string): boolean => parse(path, code, { lang: 'jsx' }).errors.length === 0;
  if (saved === text || !isPlainJavaScript(text) || isPlainJavaScript(saved)) return;
  throw new Error(
    `The types of ${path} were removed before the scopewire plugin saw them. Put the plugin first, and compile ` +
      'TypeScript with a plugin that takes its input from the bundler, such as one built on esbuild, SWC or oxc.',
  );
}
