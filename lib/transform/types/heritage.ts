// What a class extends and implements, and what a factory returns.
import type { Class, Node, TSClassImplements, TSInterfaceHeritage } from 'oxc-parser';
import { typeParametersOf, type LexicalScope } from '../source/lexical-scope.js';
import { dottedName, isClass, unwrap } from '../source/syntax.js';
import type { Names } from './names.js';
import { flawOf, type Shape } from './shape.js';
import { type Context, contextInside, type TypeReader } from './type-reader.js';

/** A name with the type arguments written for it, and the scope in which they were. */
export interface Applied {
  readonly name: Node;
  readonly args: readonly Node[];
  readonly scope: LexicalScope;
}

const MAX_DEPTH = 20;
const YIELDING = /^(?:Promise|PromiseLike|(?:Async)?(?:Generator|Iterator|Iterable|IterableIterator))$/;

/** Also from inside `Stamped(Repository<User>)`, or from `const Users = Repository<User>`. */
export function writtenBaseOf(node: Class, scope: LexicalScope, names: Names): Applied | undefined {
  if (!node.superClass) return undefined;
  const direct = { name: node.superClass, args: node.superTypeArguments?.params ?? [], scope };
  return (direct.args.length === 0 && instantiationIn(node.superClass, scope, names, 0)) || direct;
}

function instantiationIn(node: Node, scope: LexicalScope, names: Names, depth: number): Applied | undefined {
  if (node.type === 'TSInstantiationExpression')
    return { name: node.expression, args: node.typeArguments.params, scope };
  if (depth > MAX_DEPTH) return undefined;
  const inner = unwrap(node);
  if (inner.type === 'CallExpression') {
    const found = inner.arguments.flatMap((each) => instantiationIn(each, scope, names, depth + 1) ?? []);
    return found.length === 1 ? found[0] : undefined;
  }
  const path = dottedName(inner);
  const constant = path && names.initialValue(scope, path);
  return constant && instantiationIn(constant.node, constant.scope, names, depth + 1);
}

/**
 * The generic types that a generic class or factory provides, where their arguments are not simply its own
 * in order. Only the parts that hold its type parameters are kept.
 */
export function providedTypes(node: Node, context: Context, types: TypeReader, names: Names): Shape[] {
  if (typeParametersOf(node).length === 0) return [];
  const found: Shape[] = [];
  const seen = new Set([node]);

  function add(shape: Shape): void {
    if (shape.kind !== 'generic' || !hasParameter(shape)) return;
    const isInOrder = shape.args.every(
      (each, index) => each.kind === 'type-parameter' && each.index === index,
    );
    if (!isInOrder) found.push({ ...shape, args: shape.args.map(patternOf) });
    if (shape.open.kind !== 'nominal' || shape.open.target.kind !== 'declared') return;
    const { declaration } = shape.open.target;
    if (seen.has(declaration.node)) return;
    seen.add(declaration.node);
    addSupertypes(declaration.node, contextInside(declaration, shape.args));
  }

  function addSupertypes(declared: Node, { scope, bound }: Context): void {
    for (const { name, args, scope: where } of supertypesOf(declared, scope, names))
      add(types.applied(name, args, { scope: where, bound }));
  }

  const returned = 'returnType' in node ? node.returnType?.typeAnnotation : undefined;
  if (returned) add(types.read(yieldedBy(returned), context));
  else addSupertypes(node, context);
  return found;
}

const ANY: Shape = { kind: 'any' };

function supertypesOf(node: Node, scope: LexicalScope, names: Names): Applied[] {
  const applied = ({ expression, typeArguments }: TSClassImplements | TSInterfaceHeritage): Applied => ({
    name: expression,
    args: typeArguments?.params ?? [],
    scope,
  });
  if (node.type === 'TSInterfaceDeclaration') return node.extends.map(applied);
  if (!isClass(node)) return [];
  const base = writtenBaseOf(node, scope, names);
  return [...(node.implements ?? []).map(applied), ...(base ? [base] : [])];
}

function yieldedBy(type: Node): Node {
  if (type.type !== 'TSTypeReference' || !YIELDING.test(dottedName(type.typeName)?.join('.') ?? ''))
    return type;
  return type.typeArguments?.params[0] ?? type;
}

function hasParameter(shape: Shape): boolean {
  if (shape.kind === 'generic') return shape.args.some(hasParameter);
  return 'of' in shape ? hasParameter(shape.of) : shape.kind === 'type-parameter';
}

function patternOf(shape: Shape): Shape {
  if (!hasParameter(shape)) return ANY;
  if (shape.kind === 'generic') return { ...shape, args: shape.args.map(patternOf) };
  return flawOf(shape, true) ? ANY : shape;
}
