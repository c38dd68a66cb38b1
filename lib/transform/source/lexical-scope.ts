import type { Node } from 'oxc-parser';
import { type Binding, bindingsOf, type Declaration, patternBindings } from './bindings.js';
import type { SourceModule } from './source-module.js';
import { dottedName, isCallable, isClass, plainName } from './syntax.js';

/** The name under which `export = x` is listed among a scope's exports. */
export const WHOLE_MODULE = '=';
/** The name under which each `export * from` is listed. */
export const EVERY_EXPORT = '*';

/** A module, namespace, block, function or generic declaration, and the names that it binds. Read on demand. */
export class LexicalScope {
  #bindings?: Map<string, Binding[]>;
  #exports?: Map<string, Binding[]>;

  constructor(
    readonly module: SourceModule,
    readonly node: Node,
    readonly parent?: LexicalScope,
  ) {}

  /** The namespaces around this scope; undefined inside a function or block, whose code may run many times. */
  get namespace(): readonly string[] | undefined {
    if (!this.parent) return [];
    if (this.node.type !== 'TSModuleDeclaration') return undefined;
    return this.parent.namespace?.concat(dottedName(this.node.id) ?? []);
  }

  child(node: Node): LexicalScope {
    return new LexicalScope(this.module, node, this);
  }

  bindings(name: string): readonly Binding[] {
    return this.#byName.get(name) ?? [];
  }

  /** The name that this scope gives to a class, if it gives one. */
  classAt(node: Node): Declaration | undefined {
    for (const [first] of this.#byName.values())
      if (first?.kind === 'class' && first.node === node) return first;
    return undefined;
  }

  get #byName(): ReadonlyMap<string, readonly Binding[]> {
    return (this.#bindings ??= byName(this.#declare()));
  }

  get exports(): ReadonlyMap<string, readonly Binding[]> {
    return (this.#exports ??= byName(statementsOf(this.node).flatMap((each) => this.#exportedBy(each))));
  }

  #declare(): Binding[] {
    const { node } = this;
    const found = statementsOf(node).flatMap((statement) => bindingsOf(statement, this));
    for (const parameter of typeParametersOf(node)) {
      found.push({ kind: 'type-parameter', name: parameter.name.name, node: parameter, scope: this });
    }
    if (isCallable(node)) found.push(...node.params.flatMap((each) => patternBindings(each, this)));
    if (node.type === 'CatchClause') found.push(...patternBindings(node.param, this));
    if ((node.type === 'ClassExpression' || node.type === 'FunctionExpression') && node.id) {
      found.push({ kind: isClass(node) ? 'class' : 'function', name: node.id.name, node, scope: this });
    }
    return found;
  }

  #exportedBy(node: Node): Binding[] {
    const link = (name: string, path: readonly string[], specifier?: string): Binding[] => [
      { kind: 'link', name, path, specifier, scope: this },
    ];
    switch (node.type) {
      case 'ExportNamedDeclaration':
        return node.declaration
          ? bindingsOf(node.declaration, this).flatMap(({ name }) => link(name, [name]))
          : node.specifiers.flatMap(({ local, exported }) =>
              link(plainName(exported) ?? '', [plainName(local) ?? ''], node.source?.value),
            );
      case 'ExportAllDeclaration':
        return link(node.exported ? (plainName(node.exported) ?? '') : EVERY_EXPORT, [], node.source.value);
      case 'ExportDefaultDeclaration': {
        const path = dottedName(node.declaration) ?? bindingsOf(node, this).map(({ name }) => name);
        return path.length > 0
          ? link('default', path)
          : [{ kind: 'variable', name: 'default', node: node.declaration, scope: this }];
      }
      case 'TSExportAssignment':
        return link(
          WHOLE_MODULE,
          dottedName(node.expression) ?? bindingsOf(node, this).map(({ name }) => name),
        );
      default:
        return [];
    }
  }
}

const SCOPES: ReadonlySet<Node['type']> = new Set([
  'ArrowFunctionExpression',
  'BlockStatement',
  'CatchClause',
  'ClassDeclaration',
  'ClassExpression',
  'ForInStatement',
  'ForOfStatement',
  'ForStatement',
  'FunctionDeclaration',
  'FunctionExpression',
  'StaticBlock',
  'SwitchStatement',
  'TSModuleDeclaration',
] as const);

/** Whether this kind of code opens a scope. */
export const opensScope = (type: Node['type']): boolean => SCOPES.has(type);

export function typeParametersOf(node: Node) {
  const declared = 'typeParameters' in node ? node.typeParameters : undefined;
  return declared?.type === 'TSTypeParameterDeclaration' ? declared.params : [];
}

function statementsOf(node: Node): readonly Node[] {
  switch (node.type) {
    case 'Program':
    case 'BlockStatement':
    case 'StaticBlock':
      return node.body ?? [];
    case 'TSModuleDeclaration':
      return node.body?.body ?? [];
    case 'SwitchStatement':
      return node.cases.flatMap(({ consequent }) => consequent);
    case 'ForStatement':
      return node.init ? [node.init] : [];
    case 'ForInStatement':
    case 'ForOfStatement':
      return [node.left];
    default:
      return [];
  }
}

function byName(bindings: readonly Binding[]): Map<string, Binding[]> {
  const groups = new Map<string, Binding[]>();
  for (const binding of bindings) {
    const group = groups.get(binding.name);
    if (!group) groups.set(binding.name, [binding]);
    // An interface of the same name only adds members to a class.
    else if (binding.kind === 'class') group.unshift(binding);
    else group.push(binding);
  }
  return groups;
}
