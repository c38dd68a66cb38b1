import type { Class, Node } from 'oxc-parser';
import { type LexicalScope, opensScope } from '../source/lexical-scope.js';
import { memberName, plainName } from '../source/syntax.js';
import { type Children, codeKeys } from '../types/children.js';
import type { Rewriter } from './rewriter.js';

/** Shows each piece of a module's code to the rewriter, inner pieces first. */
export function walk(program: Node, moduleScope: LexicalScope, rewriter: Rewriter): void {
  const keysOf = codeKeys();

  /** `owner` is the nearest class around the node. */
  function visit(node: Node, parent: Node, scope: LexicalScope, owner: Class | undefined): void {
    const { type } = node;
    const keys = keysOf.get(type);
    if (keys === undefined) return;
    const isClass = type === 'ClassDeclaration' || type === 'ClassExpression';
    if ((isClass || type === 'TSModuleDeclaration') && node.declare) return;
    const inner = opensScope(type) ? scope.child(node) : scope;
    const innerOwner = isClass ? node : owner;
    for (let index = 0; index < keys.length; index++) {
      const child = (node as unknown as Children)[keys[index]!];
      if (!child) continue;
      if (!Array.isArray(child)) visit(child, node, inner, innerOwner);
      else
        for (let at = 0; at < child.length; at++) if (child[at]) visit(child[at]!, node, inner, innerOwner);
    }
    rewrite(node, parent, scope, owner);
  }

  function rewrite(node: Node, parent: Node, scope: LexicalScope, owner: Class | undefined): void {
    switch (node.type) {
      case 'ClassDeclaration':
      case 'ClassExpression':
        return rewriter.class(node, scope, nameGivenBy(parent) ?? node.id?.name);
      case 'FunctionDeclaration':
      case 'FunctionExpression':
      case 'ArrowFunctionExpression':
        rewriter.plainDefaults(node, scope);
        return rewriter.markers(node, scope, node.id?.name ?? nameGivenBy(parent), owner);
      case 'ObjectExpression':
        return rewriter.provider(node, scope);
      case 'VariableDeclarator':
        return rewriter.constant(node, scope);
      case 'ArrayExpression':
        return node.elements.forEach((each) => each && rewriter.passedValue(each, scope));
      case 'CallExpression':
        rewriter.typedCall(node, scope, owner);
        return node.arguments.forEach((each) => rewriter.passedValue(each, scope));
    }
  }

  if (program.type === 'Program')
    for (const each of program.body) visit(each, program, moduleScope, undefined);
}

function nameGivenBy(parent: Node): string | undefined {
  return parent.type === 'VariableDeclarator' ? plainName(parent.id) : memberName(parent);
}
