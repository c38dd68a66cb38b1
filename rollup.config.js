// Finishes what tsc wrote to dist. It adds a CommonJS twin of each subpath in package.json's `exports`, for
// loaders that cannot require an ES module, such as Jest's. And it joins the core into one file, which loads about
// five times faster than its many modules, and lets the engine treat what they share as constants.
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, isAbsolute, join, resolve } from 'node:path';

const CORE = resolve('dist/index.js');
const CORE_FOLDER = resolve('dist/core');
/** One in a JSDoc example is not the file's own. */
const RELATIVE_IMPORT = /(?<=(?:from |import ?\(?)['"])(?<!^ *\* .*)(\.[^'"]*)\.js(?=['"])/gm;

const read = (file) => readFileSync(file, 'utf8');
const withExtension = (file, extension) => file.replace(/\.js$/, extension);
const filesIn = (folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name));

/** These modules and all that they import, going by their files of one extension. The core's index is a dead end. */
function reachableFrom(modules, extension) {
  const found = new Set(modules);
  for (const module of found) {
    for (const [specifier] of read(withExtension(module, extension)).matchAll(RELATIVE_IMPORT)) {
      const imported = resolve(dirname(module), specifier);
      if (imported !== CORE) found.add(imported);
    }
  }
  return found;
}

const entries = Object.values(JSON.parse(read('package.json')).exports).flatMap((target) =>
  target.import ? [resolve(target.import)] : [],
);
/** A `.cts` file in lib is its subpath's twin already. */
const twinned = entries.filter((entry) => !existsSync(withExtension(entry, '.cjs')));
const layers = twinned.filter((entry) => entry !== CORE);

function writeDeclarations() {
  for (const module of reachableFrom(twinned, '.d.ts')) {
    const text = read(withExtension(module, '.d.ts')).replace(RELATIVE_IMPORT, '$1.cjs');
    writeFileSync(withExtension(module, '.d.cts'), text);
  }
  // The core is declared once, or a token from a CommonJS file would not fit a container from an ES module. The
  // layers are declared twice, since their peers may have other types for `import` than for `require`.
  writeFileSync(withExtension(CORE, '.d.ts'), "export * from './index.cjs';\n");
}

/** The few that a layer imports directly stay. They hold no state, so a second copy does no harm. */
function removeJoinedModules() {
  const modules = filesIn(resolve('dist')).filter((file) => file.endsWith('.js'));
  const outside = modules.filter((file) => file !== CORE && !file.startsWith(CORE_FOLDER));
  for (const extension of ['.js', '.d.ts']) {
    const kept = reachableFrom(outside, extension);
    for (const module of modules) {
      if (module !== CORE && !kept.has(module)) rmSync(withExtension(module, extension));
    }
  }
}

// Yarn's Plug'n'Play resolves `require` to a twin even where Node can require the ES module. The core's twin then
// hands over, so that there is still one core. Jest's `require` has no `extensions`, and keeps the twin.
const HAND_OVER = `if (globalThis.process?.features?.require_module && require.extensions?.['.js']) {
  module.exports = module.require(__filename.replace(/cjs$/, 'js'));
} else {`;

const commonJs = {
  format: 'cjs',
  entryFileNames: '[name].cjs',
  dir: 'dist',
  exports: 'named',
  esModule: true,
  interop: 'auto',
  generatedCode: { constBindings: true },
  // Jest has no `import()` either.
  dynamicImportInCjs: false,
};

export default [
  {
    input: layers,
    external: (id) => id === CORE || !(id.startsWith('.') || isAbsolute(id)),
    treeshake: false,
    output: {
      ...commonJs,
      preserveModules: true,
      preserveModulesRoot: 'dist',
    },
    plugins: [
      {
        name: 'point-at-twins',
        renderChunk: (code) => code.replace(/(?<=require\('[./]+index)\.js/, '.cjs'),
        // Rollup's own stand-in takes Jest's jsdom for a browser.
        resolveImportMeta: (property) =>
          property === 'url'
            ? "require('node:url').pathToFileURL(__filename.replace(/cjs$/, 'js')).href"
            : undefined,
      },
    ],
  },
  {
    input: CORE,
    output: [{ file: CORE }, { ...commonJs, intro: HAND_OVER, outro: '}' }],
    plugins: [
      {
        name: 'finish',
        closeBundle() {
          writeDeclarations();
          removeJoinedModules();
        },
      },
    ],
  },
];
