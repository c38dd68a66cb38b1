import type { Node } from 'oxc-parser';
import { type LexicalScope, opensScope } from '../source/lexical-scope.js';
import { dottedName, isCallable, isClass } from '../source/syntax.js';
import { childrenOf } from './children.js';
import type { Names } from './names.js';
import { signatureOf } from './signatures.js';

/** Globals that the language or Node defines. Any other may be the application's own. */
const BUILT_IN =
  /^(?:undefined|NaN|Infinity|Array|BigInt|Boolean|Buffer|Date|(?:Range|Type)?Error|JSON|Map|Math|Number|Object|Set|String|URL|crypto|parse(?:Int|Float)|process|structuredClone)$/;

/**
 * Whether evaluating an expression is sure not to call `Dependency`. A helper such as `(key) => Dependency(key)`
 * works as a marker, so every function on the way is read, and one that cannot be read gives false.
 */
export function isMarkerFree(expression: Node, home: LexicalScope, names: Names): boolean {
  const seen = new Set<Node>();

  function isFree(node: Node, scope: LexicalScope): boolean {
    if (seen.has(node)) return true;
    seen.add(node);
    if (isClass(node) || /^(?:This|TaggedTemplate|Import)Expression$|^Super$/.test(node.type)) return false;
    if (isCallable(node) && !node.body) return false;
    const isCall = node.type === 'CallExpression' || node.type === 'NewExpression';
    if (isCall && !isKnownFunction(node.callee, scope)) return false;
    const path = dottedName(node);
    if (path) return isFreeName(node, path, scope);
    const inner = opensScope(node.type) ? scope.child(node) : scope;
    const name = 'key' in node ? node.key : 'property' in node ? node.property : undefined;
    const label = 'computed' in node && !node.computed ? name : undefined;
    // In `{ name }` the key may be the very node that is the value.
    const isShorthand = 'shorthand' in node && node.shorthand;
    return childrenOf(node).every((child) => (child === label && !isShorthand) || isFree(child, inner));
  }

  function isKnownFunction(callee: Node, scope: LexicalScope): boolean {
    const path = dottedName(callee);
    const target = path && names.find(scope, path, 'value');
    if (target?.kind !== 'declared') return target !== undefined;
    const signature = signatureOf(callee, scope, names);
    return signature !== undefined && isCallable(signature.node) && isFree(signature.node, signature.scope);
  }

  function isFreeName(node: Node, path: readonly string[], scope: LexicalScope): boolean {
    const target = names.find(scope, path, 'value');
    if (target === undefined) return false;
    if (target.kind === 'global') return BUILT_IN.test(target.path[0] ?? '');
    if (target.kind === 'external') return target.specifier.startsWith('node:');
    const { kind, node: declared, scope: where } = target.declaration;
    if (kind === 'enum') return true;
    // A parameter or a local `let` holds what the code that was read gave it.
    if (declared.type === 'Identifier') return where.namespace === undefined;
    if (declared.type === 'VariableDeclarator') return declared.init ? isFree(declared.init, where) : false;
    return isKnownFunction(node, scope);
  }

  return isFree(expression, home);
}
