import type { Class, Node } from 'oxc-parser';
import { type LexicalScope, opensScope } from '../source/lexical-scope.js';
import { oxc } from '../source/parse.js';
import { isCallable, isClass, memberName, plainName } from '../source/syntax.js';
import type { Rewriter } from './rewriter.js';

/** Parts of a node that hold no code. */
const SKIPPED = new Set([
  'typeAnnotation',
  'typeArguments',
  'typeParameters',
  'returnType',
  'implements',
  'superTypeArguments',
]);
const NO_CODE = new Set([
  'Identifier',
  'Literal',
  'ImportDeclaration',
  'TSInterfaceDeclaration',
  'TSTypeAliasDeclaration',
]);

/** Shows each piece of a module's code to the rewriter, inner pieces first. */
export function walk(program: Node, moduleScope: LexicalScope, rewriter: Rewriter): void {
  const { visitorKeys } = oxc();

  /** `owner` is the class whose instance method this is in. */
  function visit(node: Node, parent: Node, scope: LexicalScope, owner: Class | undefined): void {
    if (NO_CODE.has(node.type) || ('declare' in node && node.declare)) return;
    const inner = opensScope(node) ? scope.child(node) : scope;
    const innerOwner = isClass(node) ? node : owner;
    for (const key of visitorKeys[node.type] ?? []) {
      const child = SKIPPED.has(key)
        ? undefined
        : (node as unknown as Record<string, Node | (Node | null)[] | null>)[key];
      if (!Array.isArray(child)) {
        if (child) visit(child, node, inner, innerOwner);
      } else for (const each of child) if (each) visit(each, node, inner, innerOwner);
    }

    if (isClass(node)) rewriter.class(node, scope, nameGivenBy(parent) ?? node.id?.name);
    else if (isCallable(node)) rewriter.markers(node, scope, node.id?.name ?? nameGivenBy(parent), owner);
    else if (node.type === 'ObjectExpression') rewriter.provider(node, scope);
    else if (node.type === 'VariableDeclarator') rewriter.constant(node, scope);
    else if (node.type === 'ArrayExpression')
      for (const each of node.elements) if (each) rewriter.passedValue(each, scope);
    if (node.type === 'CallExpression') {
      rewriter.typedCall(node, scope, owner);
      for (const each of node.arguments) rewriter.passedValue(each, scope);
    }
  }

  if (program.type === 'Program')
    for (const each of program.body) visit(each, program, moduleScope, undefined);
}

function nameGivenBy(parent: Node): string | undefined {
  return parent.type === 'VariableDeclarator' ? plainName(parent.id) : memberName(parent);
}
