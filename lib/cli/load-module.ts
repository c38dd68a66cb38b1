import { readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { inspect } from 'node:util';
import { enableTypeScript, INSTALL_TSX } from './typescript.js';
import { UsageError } from './usage-error.js';

export type Exports = Readonly<Record<string, unknown>>;

const SCRIPT = /\.[cm]?[jt]sx?$/;
const TYPESCRIPT = /\.[cm]?tsx?$/;
const LOADER_FRAME = /\n\s+at .*(?:node:|[\\/]node_modules[\\/](?:esbuild|tsx|scopewire)[\\/]).*/g;
const PATIENCE = 15_000;

/**
 * Imports a user's module. A bad path is a `UsageError`, and so is whatever the module throws, with that as
 * its `cause`.
 */
export async function loadModule(path: string, { transform = true } = {}): Promise<Exports> {
  const file = findFile(path);
  const loader = TYPESCRIPT.test(file) ? await enableTypeScript(path, transform) : undefined;
  try {
    return withCommonJsExports(await supervise(path, () => importFile(file)));
  } catch (cause) {
    const hint =
      loader === 'node' && isBeyondNode(cause) ? `\nNode alone cannot load it. ${INSTALL_TSX}` : '';
    throw new UsageError(`Could not load ${path}.\n${describe(cause)}${hint}`, { cause });
  }
}

/** From now on, any copy of the package keeps every handler that is made, so that a command finds them all. */
export function keepHandlers(): void {
  Reflect.set(globalThis, Symbol.for('scopewire.handlers'), []);
}

/** One export by name. A `UsageError` lists the others if it is not there. */
export function exportNamed(exports: Exports, name: string, path: string): unknown {
  if (Object.hasOwn(exports, name)) return exports[name];
  throw new UsageError(`${path} has no export named ${name}. ${listExports(exports)}`);
}

export function listExports(exports: Exports): string {
  const names = Object.keys(exports);
  return names.length === 0 ? 'It exports nothing.' : `It exports: ${names.join(', ')}.`;
}

async function importFile(file: string): Promise<Exports> {
  // Windows PowerShell writes such files, and a parser's complaint would not say so.
  const isUtf16 = ['fffe', 'feff'].includes(readFileSync(file).toString('hex', 0, 2));
  if (isUtf16) throw new Error('The file is saved as UTF-16. Save it as UTF-8.');
  // On Node 20, a .cts file that is imported through tsx cannot require an ES module such as this package.
  return file.endsWith('.cts') ? { default: createRequire(file)(file) } : import(pathToFileURL(file).href);
}

function findFile(path: string): string {
  const file = resolve(path);
  const kind = kindOf(file);
  if (kind === 'file' && SCRIPT.test(file)) return file;
  if (kind === 'file') throw new UsageError(`${path} is not a JavaScript or TypeScript module.`);

  const stem = kind === 'folder' ? `${path.replace(/[\\/]$/, '')}/index` : path.replace(SCRIPT, '');
  const near = ['ts', 'mts', 'cts', 'js', 'mjs', 'cjs']
    .map((extension) => `${stem}.${extension}`)
    .find((candidate) => kindOf(candidate) === 'file');
  const problem = kind === 'folder' ? `${path} is a folder, not a module.` : `There is no file ${file}.`;
  throw new UsageError(near === undefined ? problem : `${problem} Did you mean ${near}?`);
}

function kindOf(path: string): 'file' | 'folder' | undefined {
  try {
    return statSync(path).isDirectory() ? 'folder' : 'file';
  } catch {
    return undefined;
  }
}

/** A module that ends the process, or never finishes loading, must not pass for one that was checked. */
async function supervise(path: string, load: () => Promise<Exports>): Promise<Exports> {
  const advice = 'Export the configurator from a module that does not start the application.';
  const onExit = (): void => {
    console.error('%s', `The process ended before ${path} had loaded. ${advice}`);
    process.exitCode = 2;
  };
  const timer = setTimeout(() => console.error('%s', `Still loading ${path}. ${advice}`), PATIENCE).unref();
  process.once('exit', onExit);
  try {
    return await load();
  } finally {
    process.off('exit', onExit);
    clearTimeout(timer);
  }
}

/** Node finds only some of the names that CommonJS exports, and gives the whole object as the default. */
function withCommonJsExports(namespace: Exports): Exports {
  const { __esModule: _flag, 'module.exports': _whole, ...exports } = namespace;
  const whole = exports.default;
  if (typeof whole !== 'object' || whole === null) return exports;
  if (Object.getPrototypeOf(whole) !== Object.prototype) return exports;
  if (!('__esModule' in whole)) return { ...whole, ...exports };
  const { default: _wrapper, ...named } = exports;
  return { ...named, ...whole };
}

/** Type stripping has no enums or parameter properties, and does not read `./a.js` as `./a.ts`. */
function isBeyondNode(error: unknown): boolean {
  const code = String((error as { code?: unknown } | undefined)?.code);
  return error instanceof SyntaxError || /TYPESCRIPT|TYPE_STRIPPING|MODULE_NOT_FOUND/.test(code);
}

/** The stack without the frames of what loads it, and none of the error's properties, which may hold settings. */
function describe(error: unknown): string {
  if (!(error instanceof Error)) return inspect(error);
  const text = (error.stack ?? error.message).replaceAll(LOADER_FRAME, '');
  return error.cause instanceof Error ? `${text}\nCaused by ${String(error.cause)}` : text;
}
