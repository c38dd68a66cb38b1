import type { Node, VariableDeclarator } from 'oxc-parser';
import type { LexicalScope } from './lexical-scope.js';
import { dottedName, isClass, memberName, plainName, unwrap } from './syntax.js';

/** Something that a scope declares. */
export interface Declaration {
  readonly kind:
    | 'class'
    | 'interface'
    | 'alias'
    | 'enum'
    | 'type-parameter'
    | 'namespace'
    | 'function'
    | 'variable';
  readonly name: string;
  readonly node: Node;
  readonly scope: LexicalScope;
}

/** A name for something declared elsewhere: `path` leads to it from the module `specifier`, or else from `scope`. */
export interface Link {
  readonly kind: 'link';
  readonly name: string;
  readonly specifier?: string;
  readonly path: readonly string[];
  /** Made by a constant, so it hides no type of the same name. */
  readonly isConstant?: boolean;
  /** The value of a constant such as `Repository<User>`, whose type arguments `path` leaves out. */
  readonly instantiation?: Node | undefined;
  readonly scope: LexicalScope;
}

export type Binding = Declaration | Link;

/** The names that a statement binds. */
export function bindingsOf(node: Node, scope: LexicalScope): Binding[] {
  const declared = (kind: Declaration['kind'], name: string): Binding[] => [{ kind, name, node, scope }];
  switch (node.type) {
    case 'ClassDeclaration':
      return declared('class', node.id?.name ?? 'default');
    case 'FunctionDeclaration':
    case 'TSDeclareFunction':
      return declared('function', node.id?.name ?? 'default');
    case 'TSInterfaceDeclaration':
      return declared('interface', node.id.name);
    case 'TSTypeAliasDeclaration':
      return declared('alias', node.id.name);
    case 'TSEnumDeclaration':
      return declared('enum', node.id.name);
    case 'TSModuleDeclaration': {
      const name = node.global ? undefined : dottedName(node.id)?.[0];
      return name === undefined ? [] : declared('namespace', name);
    }
    case 'VariableDeclaration':
      return node.declarations.flatMap((each) => variablesOf(each, node.kind === 'const', scope));
    case 'ImportDeclaration':
      return node.specifiers.map((each) => ({
        kind: 'link',
        name: each.local.name,
        specifier: node.source.value,
        path:
          each.type === 'ImportNamespaceSpecifier'
            ? []
            : [each.type === 'ImportSpecifier' ? (plainName(each.imported) ?? '') : 'default'],
        scope,
      }));
    case 'TSImportEqualsDeclaration': {
      const { id, moduleReference: target } = node;
      return target.type === 'TSExternalModuleReference'
        ? [{ kind: 'link', name: id.name, specifier: target.expression.value, path: [], scope }]
        : [{ kind: 'link', name: id.name, path: dottedName(target) ?? [], scope }];
    }
    case 'ClassExpression':
      return declared('class', 'default');
    case 'TSExportAssignment':
      return bindingsOf(node.expression, scope);
    case 'ExportNamedDeclaration':
    case 'ExportDefaultDeclaration':
      return node.declaration ? bindingsOf(node.declaration, scope) : [];
    default:
      return [];
  }
}

/** The variables that a parameter or destructuring pattern binds, with no known value. */
export function patternBindings(node: Node | null, scope: LexicalScope): Binding[] {
  switch (node?.type) {
    case 'Identifier':
      return [{ kind: 'variable', name: node.name, node, scope }];
    case 'TSParameterProperty':
      return patternBindings(node.parameter, scope);
    case 'AssignmentPattern':
      return patternBindings(node.left, scope);
    case 'RestElement':
      return patternBindings(node.argument, scope);
    case 'Property':
      return patternBindings(node.value, scope);
    case 'ArrayPattern':
      return node.elements.flatMap((each) => patternBindings(each, scope));
    case 'ObjectPattern':
      return node.properties.flatMap((each) => patternBindings(each, scope));
    default:
      return [];
  }
}

function variablesOf(node: VariableDeclarator, constant: boolean, scope: LexicalScope): Binding[] {
  const { id } = node;
  const initial = node.init && constant ? unwrap(node.init) : undefined;
  const origin = initial && originOf(initial);
  if (id.type === 'Identifier') {
    const { name } = id;
    const instantiation = node.init?.type === 'TSInstantiationExpression' ? node.init : undefined;
    if (initial && isClass(initial)) return [{ kind: 'class', name, node: initial, scope }];
    return [
      origin
        ? { kind: 'link', name, ...origin, instantiation, scope }
        : { kind: 'variable', name, node: constant ? node : id, scope },
    ];
  }
  if (!origin || id.type !== 'ObjectPattern') return patternBindings(id, scope);
  // `const { Pool } = pg`, the usual way to take a class from a CommonJS package.
  return id.properties.flatMap((property): Binding[] => {
    const member = memberName(property);
    if (member === undefined || property.type !== 'Property' || property.value.type !== 'Identifier') {
      return patternBindings(property, scope);
    }
    return [{ kind: 'link', name: property.value.name, ...origin, path: [...origin.path, member], scope }];
  });
}

/** Where a constant's value comes from, when that is another name, `require('x')` or `await import('x')`. */
function originOf(node: Node): Pick<Link, 'specifier' | 'path' | 'isConstant'> | undefined {
  let source: Node | undefined;
  if (node.type === 'AwaitExpression' && node.argument.type === 'ImportExpression')
    source = node.argument.source;
  if (node.type === 'CallExpression' && plainName(node.callee) === 'require') source = node.arguments[0];
  if (source?.type === 'Literal' && typeof source.value === 'string')
    return { specifier: source.value, path: [], isConstant: true };
  const path = dottedName(node);
  return path && { path, isConstant: true };
}
