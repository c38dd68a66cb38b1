import { isBuiltin } from 'node:module';
import type { Node } from 'oxc-parser';
import type { Binding, Declaration } from '../source/bindings.js';
import { isInstalledFile, isTransformable } from '../source/files.js';
import { Inputs } from '../source/inputs.js';
import { EVERY_EXPORT, type LexicalScope, WHOLE_MODULE } from '../source/lexical-scope.js';
import type { PackageLayout } from '../source/package-layout.js';
import type { Project } from '../source/project.js';
import type { SourceModule } from '../source/source-module.js';
import { dottedName } from '../source/syntax.js';

/** An export of a module, by the specifier that imports it. */
export interface Route {
  readonly specifier: string;
  readonly path: readonly string[];
}

/** What a name stands for. */
export type Target =
  /** `members` are what is left of a value's dotted name; `route` is how it is imported from another package. */
  | { kind: 'declared'; declaration: Declaration; members: readonly string[]; route?: Route }
  /** In scopewire, in Node, or in a package whose declarations cannot be followed. */
  | ({ kind: 'external' } & Route)
  | { kind: 'global'; path: readonly string[] };

/** `type of value` follows constants, and ends at a type: packages declare their classes' types more plainly than their values. */
type Meaning = 'type' | 'value' | 'type of value';

interface Search {
  readonly meaning: Meaning;
  /** Links already followed, since re-exports may run in a circle. */
  readonly followed: Map<Binding, Set<string>>;
  readonly depth: number;
}

const MEANINGS: Record<Declaration['kind'], readonly Meaning[]> = {
  class: ['type', 'value'],
  enum: ['type', 'value'],
  interface: ['type'],
  alias: ['type'],
  'type-parameter': ['type'],
  function: ['value'],
  variable: ['value'],
  namespace: [],
};
const MAX_LINKS = 200;

/** Follows names to their declarations on behalf of one file, and records the files that it reads. */
export class Names {
  readonly inputs = new Inputs();
  readonly #project: Project;
  readonly #imports = new Map<string, SourceModule | undefined>();
  readonly #packages = new Map<SourceModule, PackageLayout>();

  constructor(
    project: Project,
    readonly home: SourceModule,
  ) {
    this.#project = project;
  }

  find(scope: LexicalScope, path: readonly string[], meaning: Meaning): Target | undefined {
    return this.#inScope(scope, path, { meaning, followed: new Map(), depth: 0 });
  }

  /** The expression that gave a constant its value, wherever that was. */
  initialValue(
    scope: LexicalScope,
    path: readonly string[],
  ): { node: Node; scope: LexicalScope } | undefined {
    const search: Search = { meaning: 'value', followed: new Map(), depth: 0 };
    const target = this.#inScope(scope, path, search);
    for (const link of search.followed.keys()) {
      if (link.kind === 'link' && link.instantiation) return { node: link.instantiation, scope: link.scope };
    }
    if (target?.kind !== 'declared' || target.members.length > 0) return undefined;
    const { node, scope: where } = target.declaration;
    return node.type === 'VariableDeclarator' && node.init ? { node: node.init, scope: where } : undefined;
  }

  /** For `import('x').Y` in a type. */
  findImported(scope: LexicalScope, route: Route): Target | undefined {
    return this.#inModule(scope.module, route, { meaning: 'type', followed: new Map(), depth: 0 });
  }

  /** Which of scopewire's exports an expression is, under whatever name it was imported. */
  scopewireExport(scope: LexicalScope, expression: Node): string | undefined {
    const path = dottedName(expression);
    const target = path && this.find(scope, path, 'value');
    return target?.kind === 'external' && target.specifier === 'scopewire'
      ? target.path.join('.')
      : undefined;
  }

  packageOf(module: SourceModule): PackageLayout {
    let layout = this.#packages.get(module);
    if (!layout) this.#packages.set(module, (layout = this.#project.packageOf(module.path, this.inputs)));
    return layout;
  }

  isAtHome(module: SourceModule): boolean {
    return this.packageOf(module) === this.packageOf(this.home);
  }

  #inScope(start: LexicalScope, path: readonly string[], search: Search): Target | undefined {
    const [name, ...members] = path;
    if (name === undefined) return undefined;
    for (let scope: LexicalScope | undefined = start; scope; scope = scope.parent) {
      const bindings = scope
        .bindings(name)
        .filter((each) => !(search.meaning === 'type' && each.kind === 'link' && each.isConstant));
      const target = this.#among(bindings, members, search);
      if (target || bindings.some((each) => each.kind === 'link' && each.specifier)) return target;
    }
    return { kind: 'global', path };
  }

  #among(bindings: readonly Binding[], members: readonly string[], search: Search): Target | undefined {
    // Declarations come first: a class may merge with a namespace, and a type share its name with a constant.
    for (const declaration of bindings) {
      if (declaration.kind === 'link') continue;
      if (
        members.length === 0 &&
        MEANINGS[declaration.kind].includes(search.meaning === 'value' ? 'value' : 'type')
      ) {
        return { kind: 'declared', declaration, members };
      }
      const target = declaration.kind === 'namespace' && this.#inNamespace(declaration, members, search);
      if (target) return target;
    }
    for (const binding of bindings) {
      if (binding.kind !== 'link') {
        const isValue = search.meaning === 'value' && MEANINGS[binding.kind].includes('value');
        if (isValue) return { kind: 'declared', declaration: binding, members };
        continue;
      }
      const followed = search.followed.get(binding) ?? new Set();
      if (followed.has(members.join('.')) || search.depth > MAX_LINKS) continue;
      search.followed.set(binding, followed.add(members.join('.')));
      const { specifier, scope } = binding;
      const path = [...binding.path, ...members];
      const deeper = { ...search, depth: search.depth + 1 };
      const target =
        specifier === undefined
          ? this.#inScope(scope, path, deeper)
          : this.#inModule(scope.module, { specifier, path }, deeper);
      if (target) return target;
    }
    return undefined;
  }

  #inNamespace({ node, scope }: Declaration, path: readonly string[], search: Search): Target | undefined {
    const inner = node.type === 'TSModuleDeclaration' ? (dottedName(node.id)?.slice(1) ?? []) : [];
    const [name, ...members] = path.slice(inner.length);
    if (name === undefined || inner.some((part, index) => part !== path[index])) return undefined;
    const body = scope.child(node);
    return this.#among(body.exports.get(name) ?? body.bindings(name), members, search);
  }

  #inModule(importer: SourceModule, route: Route, search: Search): Target | undefined {
    const { specifier, path } = route;
    if (specifier === 'scopewire' || isBuiltin(specifier)) return external(route);
    const module = this.#import(importer, specifier);
    const isRelative = specifier[0] === '.';
    const isPackage = !isRelative && !(module && this.isAtHome(module));
    // A broken file of the user's own would otherwise look like one that lacks the name.
    if (module && isTransformable(module.path)) module.checked();
    // An installed package with no types is named by its exports alone, however its JavaScript arrives at them.
    const isUntyped = module && isPackage && isInstalledFile(module.path) && /\.[cm]?jsx?$/.test(module.path);
    const target = module && !isUntyped ? this.#exported(module, path, search) : undefined;
    if (!target) return isPackage ? external(route) : undefined;
    return target.kind === 'declared' && isPackage && this.isAtHome(importer) ? { ...target, route } : target;
  }

  #exported(module: SourceModule, path: readonly string[], search: Search): Target | undefined {
    const { exports } = module.scope;
    const [name, ...members] = path;
    const whole = exports.get(WHOLE_MODULE);
    if (whole) {
      const target = this.#among(whole, path, search);
      const isExact = target?.kind === 'declared' && target.members.length === 0;
      return name === 'default' && !isExact ? this.#among(whole, members, search) : target;
    }
    if (name === undefined) return undefined;
    const named = this.#among(exports.get(name) ?? [], members, search);
    if (named) return named;
    // The default import of a CommonJS module is the module itself.
    if (name === 'default') return this.#exported(module, members, search);
    let guess: Target | undefined;
    for (const star of exports.get(EVERY_EXPORT) ?? []) {
      const target = this.#among([star], path, search);
      if (target?.kind === 'declared') return target;
      // An unread module may or may not have the name, so one that is seen to have it wins.
      if (target?.kind === 'external' && (!guess || isScopewireName(target))) guess = target;
    }
    return guess;
  }

  #import(importer: SourceModule, specifier: string): SourceModule | undefined {
    const key = `${importer.path}\0${specifier}`;
    if (!this.#imports.has(key))
      this.#imports.set(key, this.#project.imported(importer.path, specifier, this.inputs));
    return this.#imports.get(key);
  }
}

/** `pg.Pool` through a default import and the named import `Pool` are one thing. */
function external({ specifier, path }: Route): Target {
  const name = isBuiltin(specifier) ? specifier.replace(/^(?:node:)?/, 'node:') : specifier;
  return { kind: 'external', specifier: name, path: path[0] === 'default' ? path.slice(1) : path };
}

function isScopewireName({ specifier, path }: Route): boolean {
  return (
    specifier === 'scopewire' &&
    /^(?:Dependency|keyOf|Type|Key|Token|Constructor|Lazy|Named|Scope)$/.test(path[0] ?? '')
  );
}
