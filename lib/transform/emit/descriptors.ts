import type { Node } from 'oxc-parser';
import type { Declaration } from '../source/bindings.js';
import type { LexicalScope } from '../source/lexical-scope.js';
import { contains } from '../source/syntax.js';
import { isTransformed, typeId, valueOf } from '../types/declarations.js';
import type { Names, Target } from '../types/names.js';
import type { Constant, Shape } from '../types/shape.js';
import { expressionFor } from './constants.js';
import { method, quote } from './insertions.js';
import { type LazyImports, type Loader, printLazyImport, routeTo } from './lazy-import.js';

export interface EmitOptions {
  readonly loader: Loader;
  readonly lazyImports: LazyImports;
  /** Set when the compiler would rewrite a static private field, with helpers that it may import. */
  readonly avoidStaticFields?: boolean;
}

/** The place in the transformed file where a descriptor goes. */
export interface Site {
  readonly node: Node;
  readonly scope: LexicalScope;
}

/** `instance`: an instance is injected. `argument`: the key itself may be. `label`: it only tells keys apart. */
export type Role = 'instance' | 'argument' | 'label';

const WRAPPERS: Record<string, string> = {
  string: 'String',
  number: 'Number',
  boolean: 'Boolean',
  bigint: 'BigInt',
  symbol: 'Symbol',
  object: 'Object',
};

/** Writes shapes as the descriptors that the container reads. */
export class DescriptorPrinter {
  readonly #names: Names;
  readonly #options: EmitOptions;

  constructor(names: Names, options: EmitOptions) {
    this.#names = names;
    this.#options = options;
  }

  /** Takes a shape that has no flaw. */
  print(shape: Shape, site: Site, role: Role): string {
    switch (shape.kind) {
      case 'nominal':
        return this.#type(shape.target, site, role);
      case 'constant':
        return this.#constant(shape, site);
      case 'generic': {
        const isGlobal = shape.open.kind === 'nominal' && shape.open.target.kind === 'global';
        const args = shape.args.map((each) =>
          this.print(each, site, isGlobal || role === 'label' ? 'label' : 'argument'),
        );
        return `["generic", ${this.print(shape.open, site, role)}, ${args.join(', ')}]`;
      }
      case 'all':
      case 'optional':
      case 'lazy':
        return `["${shape.kind}", ${this.print(shape.of, site, role)}]`;
      case 'named':
        return `["named", ${this.print(shape.of, site, role)}, ${quote(shape.name)}]`;
      case 'itself': {
        const key = this.print(shape.of, site, 'argument');
        return shape.of.kind === 'type-parameter' ? key : `["itself", ${key}]`;
      }
      case 'type-parameter':
        return `["${role === 'instance' ? 'instance' : 'argument'}", ${shape.index}]`;
      case 'scope':
        return '["scope"]';
      case 'string':
        return `["key", ${quote(shape.text)}]`;
      case 'primitive': {
        const wrapper = WRAPPERS[shape.name];
        return wrapper
          ? this.#type({ kind: 'global', path: [wrapper] }, site, role)
          : `["type", ${quote(`global#${shape.name}`)}]`;
      }
      default:
        return this.#type({ kind: 'global', path: ['Object'] }, site, role);
    }
  }

  #type(target: Target, site: Site, role: Role): string {
    const access = this.#access(target, site, role);
    return `["type", ${quote(typeId(target, this.#names))}${access ? `, { ${access} }` : ''}]`;
  }

  #constant(shape: Constant, site: Site): string {
    const { declaration, members, route: imported } = shape.target;
    const { loader, lazyImports } = this.#options;
    const id = typeId(shape.target, this.#names).replace(/(?=@[\d:]+$)|$/, () => ['', ...members].join('.'));
    const expression = expressionFor(shape, site, this.#names);
    const own = expression || imported ? undefined : routeTo(declaration, this.#names, loader);
    const route = own ? { ...own, path: [...own.path, ...members] } : imported;
    const load = route && lazyImports !== 'none' ? printLazyImport(route, loader) : '';
    return `["constant", ${quote(id)}, { ${expression ? method('get', expression) : load} }]`;
  }

  #access(target: Target, site: Site, role: Role): string | undefined {
    const { loader, lazyImports } = this.#options;
    const mayLoad = lazyImports === 'all' || (lazyImports === 'type-arguments' && role === 'argument');
    if (target.kind === 'global') return getter(target.path);
    if (target.kind === 'external') {
      if (target.specifier.startsWith('node:'))
        return getter(target.path, `.process.getBuiltinModule(${quote(target.specifier)})`);
      // It may be an interface from a package that has no code, which a bundler would fail to find.
      return mayLoad && loader !== 'bundler' && loader !== 'esbuild'
        ? `${printLazyImport(target, loader)}, external: true`
        : undefined;
    }
    const value = valueOf(target.declaration, this.#names);
    if (!value) return undefined;
    if (this.#isInReach(value, site)) return method('get', value.name);
    const route = mayLoad && (target.route ?? routeTo(value, this.#names, loader));
    if (!route) return undefined;
    return printLazyImport(route, loader) + (isTransformed(value, this.#names) ? '' : ', external: true');
  }

  #isInReach({ name, node, scope }: Declaration, site: Site): boolean {
    if (scope.module !== this.#names.home || name === 'default') return false;
    // esbuild renames a class whose body mentions it.
    if (scope.namespace && contains(node, site.node)) return false;
    const visible = this.#names.find(site.scope, [name], 'value');
    return visible?.kind === 'declared' && visible.declaration.node === node;
  }
}

function getter(path: readonly string[], from = ''): string {
  return method('get', `(globalThis as any)${from}${path.map((name) => `?.[${quote(name)}]`).join('')}`);
}
