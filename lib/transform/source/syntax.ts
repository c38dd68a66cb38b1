import type {
  ArrowFunctionExpression,
  Class,
  Function as FunctionNode,
  Node,
  ParamPattern,
} from 'oxc-parser';

export type Callable = FunctionNode | ArrowFunctionExpression;

/** The expression under any `as`, `satisfies`, `!` and explicit type arguments. */
export function unwrap(node: Node): Node {
  switch (node.type) {
    case 'TSAsExpression':
    case 'TSSatisfiesExpression':
    case 'TSNonNullExpression':
    case 'TSTypeAssertion':
    case 'TSInstantiationExpression':
      return unwrap(node.expression);
    default:
      return node;
  }
}

/** `['a', 'b']` for the expression or type name `a.b`. */
export function dottedName(node: Node): string[] | undefined {
  const inner = unwrap(node);
  if (inner.type === 'Identifier') return [inner.name];
  if (inner.type === 'TSQualifiedName') return dottedName(inner.left)?.concat(inner.right.name);
  if (inner.type !== 'MemberExpression' || inner.computed || inner.property.type !== 'Identifier') return;
  return dottedName(inner.object)?.concat(inner.property.name);
}

/** The text of an identifier or a string literal. */
export function plainName(node: Node): string | undefined {
  if (node.type === 'Identifier') return node.name;
  return node.type === 'Literal' && typeof node.value === 'string' ? node.value : undefined;
}

/** The name of a property or class member, unless it is computed. */
export function memberName(member: Node): string | undefined {
  return 'key' in member && !('computed' in member && member.computed) ? plainName(member.key) : undefined;
}

export function isCallable(node: Node): node is Callable {
  return (
    node.type === 'FunctionDeclaration' ||
    node.type === 'FunctionExpression' ||
    node.type === 'ArrowFunctionExpression' ||
    node.type === 'TSDeclareFunction' ||
    node.type === 'TSEmptyBodyFunctionExpression'
  );
}

export function isClass(node: Node): node is Class {
  return node.type === 'ClassDeclaration' || node.type === 'ClassExpression';
}

/** The constructor's implementation or, in a declaration, its last signature. */
export function constructorOf(node: Class): FunctionNode | undefined {
  const member = node.body.body.findLast(
    (each) => each.type === 'MethodDefinition' && each.kind === 'constructor',
  );
  return member?.type === 'MethodDefinition' ? member.value : undefined;
}

/** A parameter without its modifiers, split from its default. */
export function splitParameter(parameter: ParamPattern) {
  const plain = parameter.type === 'TSParameterProperty' ? parameter.parameter : parameter;
  const [pattern, initial] = plain.type === 'AssignmentPattern' ? [plain.left, plain.right] : [plain];
  const { typeAnnotation, optional } = pattern as {
    typeAnnotation?: { typeAnnotation: Node } | null;
    optional?: boolean;
  };
  return {
    pattern: pattern as Node,
    initial,
    type: typeAnnotation?.typeAnnotation,
    optional: optional === true,
  };
}

export const contains = (outer: Node, inner: Node): boolean =>
  outer.start <= inner.start && inner.end <= outer.end;
