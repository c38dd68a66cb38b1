import type { DependencyConfigurator } from '../index.js';
import { exportNamed, type Exports, keepHandlers, listExports, loadModule } from './load-module.js';
import { UsageError } from './usage-error.js';

/** The options that say how to load a configurator, for `util.parseArgs`. */
export const LOAD_OPTIONS = {
  export: { type: 'string', short: 'e' },
  'no-transform': { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
} as const;

export const LOAD_HELP = `  -e, --export <name>    the export to use: a configurator, or a function that returns one
      --no-transform     leave the type transform off, even if its packages are installed
  -h, --help             show this text`;

export function onlyModule(command: string, positionals: readonly string[]): string {
  if (positionals.length === 1) return positionals[0]!;
  const given = positionals.length === 0 ? '' : `, not ${positionals.length}`;
  throw new UsageError(
    `scopewire ${command} takes one module${given}, as in: scopewire ${command} src/container.ts`,
  );
}

/** The configurator that a module exports, made aware of the module's injected functions. Builds nothing. */
export async function loadConfigurator(
  path: string,
  options: { readonly export?: string; readonly 'no-transform'?: boolean },
): Promise<DependencyConfigurator> {
  keepHandlers();
  const exports = await loadModule(path, { transform: !options['no-transform'] });
  const di =
    options.export === undefined
      ? findConfigurator(exports, path)
      : await take(exports, options.export, path);
  if (!di.root.closed) introduceFunctions(di, exports);
  return di;
}

/** Resolving a function only binds it, and puts it in the graph. Resolving a key would build it. */
function introduceFunctions(di: DependencyConfigurator, exports: Exports): void {
  const keys = new Set<unknown>(di.providers().map(({ key }) => key));
  for (const [name, exported] of Object.entries(exports)) {
    if (!isPlainFunction(exported) || keys.has(exported)) continue;
    if (exported.name === '') Reflect.defineProperty(exported, 'name', { value: name });
    di.resolveSync(exported);
  }
}

function findConfigurator(exports: Exports, path: string): DependencyConfigurator {
  const names = Object.keys(exports).filter((name) => isConfigurator(exports[name]));
  if (names.length === 0) {
    throw new UsageError(
      `${path} exports no DependencyConfigurator. ${listExports(exports)}\n` +
        'Export one, or name a function that returns one with --export.',
    );
  }
  const isOnlyOne = new Set(names.map((name) => exports[name])).size === 1;
  const name = isOnlyOne ? names[0] : ['default', 'di'].find((usual) => names.includes(usual));
  if (name !== undefined) return exports[name] as DependencyConfigurator;
  throw new UsageError(
    `${path} exports several configurators: ${names.join(', ')}. Choose one with --export.`,
  );
}

async function take(exports: Exports, name: string, path: string): Promise<DependencyConfigurator> {
  let taken = exportNamed(exports, name, path);
  try {
    taken = await (isPlainFunction(taken) ? taken() : taken);
  } catch (cause) {
    throw new UsageError(`The export ${name} of ${path} failed.\n${String(cause)}`, { cause });
  }
  if (isConfigurator(taken)) return taken;
  throw new UsageError(
    `The export ${name} of ${path} is neither a DependencyConfigurator nor a function that returns one.`,
  );
}

/** By its shape, since the module may have loaded another copy of the package than the command's. */
function isConfigurator(candidate: unknown): candidate is DependencyConfigurator {
  if (typeof candidate !== 'object' || candidate === null) return false;
  return ['addScoped', 'validate', 'graph'].every((member) => member in candidate);
}

/** Not a class, however it is written, and not a token that can be called. */
function isPlainFunction(candidate: unknown): candidate is () => unknown {
  if (typeof candidate !== 'function') return false;
  if (!['Function', 'AsyncFunction'].includes(candidate.constructor?.name)) return false;
  const prototype = Object.getOwnPropertyDescriptor(candidate, 'prototype');
  if (prototype?.value === undefined) return true;
  return prototype.writable === true && Object.getOwnPropertyNames(prototype.value).length <= 1;
}
