import type { Node, ParamPattern } from 'oxc-parser';
import type { Declaration } from '../source/bindings.js';
import type { LexicalScope } from '../source/lexical-scope.js';
import { dottedName, isCallable, isClass, memberName, unwrap } from '../source/syntax.js';
import type { Names } from './names.js';

/** A function or function type, with the scope around it. */
export interface Signature {
  readonly node: Node & { readonly params: readonly ParamPattern[] };
  readonly scope: LexicalScope;
}

const MAX_STEPS = 20;

/** Finds the function that an expression stands for, or that its `members` lead to, without running anything. */
export function signatureOf(
  expression: Node,
  scope: LexicalScope,
  names: Names,
  members: readonly string[] = [],
  steps = 0,
): Signature | undefined {
  if (steps > MAX_STEPS) return undefined;
  const next = (inner: Node | null | undefined, where = scope, rest = members): Signature | undefined =>
    inner ? signatureOf(inner, where, names, rest, steps + 1) : undefined;
  const node = unwrap(expression);

  if (isCallable(node) || node.type === 'TSFunctionType')
    return members.length === 0 ? { node, scope } : undefined;
  if (node.type === 'VariableDeclarator') return next(node.init ?? node.id.typeAnnotation?.typeAnnotation);
  if (node.type === 'ObjectExpression' || isClass(node)) {
    const all: readonly Node[] = isClass(node)
      ? node.body.body.filter((each) => 'static' in each && each.static)
      : node.properties;
    const member = all.findLast((each) => memberName(each) === members[0] || each.type === 'SpreadElement');
    if (!member || !('key' in member && 'value' in member) || ('kind' in member && member.kind === 'get'))
      return undefined;
    return next(member.value, isClass(node) ? scope.child(node) : scope, members.slice(1));
  }
  if (node.type === 'CallExpression') {
    const maker = next(node.callee, scope, []);
    const result = maker && resultOf(maker);
    return result && next(result.node, result.scope);
  }

  const path = dottedName(node);
  const target = path && names.find(scope, [...path, ...members], 'value');
  if (target?.kind !== 'declared') return undefined;
  const declaration = implementationOf(target.declaration);
  // A parameter or a `let` may hold any function, so only its type tells.
  const declared =
    declaration.node.type === 'Identifier'
      ? declaration.node.typeAnnotation?.typeAnnotation
      : declaration.node;
  return next(declared, declaration.scope, target.members);
}

/** The last of a function's overloads is the one that runs. */
function implementationOf(declaration: Declaration): Declaration {
  if (declaration.kind !== 'function') return declaration;
  const overloads = declaration.scope.bindings(declaration.name);
  return overloads.findLast((each): each is Declaration => each.kind === 'function') ?? declaration;
}

/** What a function returns, when it has one `return` at its top level, or only a declared type. */
function resultOf({ node, scope }: Signature): { node: Node; scope: LexicalScope } | undefined {
  const inner = scope.child(node);
  const body = isCallable(node) ? node.body : undefined;
  if (!body) {
    const declared = 'returnType' in node ? node.returnType : undefined;
    return declared ? { node: declared.typeAnnotation, scope: inner } : undefined;
  }
  if (body.type !== 'BlockStatement') return { node: body, scope: inner };
  const last = body.body.at(-1);
  if (last?.type !== 'ReturnStatement' || !last.argument) return undefined;
  const returnsEarly = /\breturn\b/.test(scope.module.text.slice(body.start, last.start));
  return returnsEarly ? undefined : { node: last.argument, scope: inner.child(body) };
}
