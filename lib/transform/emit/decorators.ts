// What the container cannot learn from the metadata of other containers' decorators.
import type { CallExpression, Class, Decorator, Node } from 'oxc-parser';
import type { LexicalScope } from '../source/lexical-scope.js';
import { constructorOf, dottedName, memberName, splitParameter } from '../source/syntax.js';

/** A field or a constructor's parameter that has a decorator such as `@Inject(…)`. */
export interface InjectedPlace {
  readonly node: Node;
  /** The field's name, or the parameter's position. */
  readonly place: string | number;
  readonly type: Node | undefined;
  readonly call: CallExpression;
}

export function injectedPlaces(node: Class): InjectedPlace[] {
  const parameters = (constructorOf(node)?.params ?? []).flatMap((parameter, place) =>
    injectCalls(parameter).map((call) => ({
      node: parameter,
      place,
      type: splitParameter(parameter).type,
      call,
    })),
  );
  const fields = node.body.body.flatMap((member) => {
    const place = memberName(member);
    if (member.type !== 'PropertyDefinition' || member.static || place === undefined) return [];
    return injectCalls(member).map((call) => ({
      node: member,
      place,
      type: member.typeAnnotation?.typeAnnotation,
      call,
    }));
  });
  return [...parameters, ...fields];
}

/**
 * TypeDI keeps its tokens to itself, so its decorators can be honoured only where the type says the same: on a
 * parameter. This gives the name of one that cannot be.
 */
export function refusedDecorator(
  { place, type, call }: InjectedPlace,
  scope: LexicalScope,
): string | undefined {
  const path = dottedName(call.callee)!;
  const isTypeDi = scope.module.scope
    .bindings(path[0]!)
    .some((binding) => binding.kind === 'link' && binding.specifier === 'typedi');
  if (!isTypeDi) return undefined;
  const [argument] = call.arguments;
  const named = argument?.type === 'ArrowFunctionExpression' ? argument.body : argument;
  const isByType =
    named === undefined ||
    (type !== undefined && argument !== named && scope.module.excerpt(named) === scope.module.excerpt(type));
  return typeof place === 'number' && path.at(-1) === 'Inject' && isByType
    ? undefined
    : `TypeDI's @${path.at(-1)}()`;
}

function injectCalls(node: Node): CallExpression[] {
  const { decorators = [] } = node as { decorators?: readonly Decorator[] };
  return decorators.flatMap(({ expression }) =>
    expression.type === 'CallExpression' &&
    /^Inject(?:Many)?$/.test(dottedName(expression.callee)?.at(-1) ?? '')
      ? [expression]
      : [],
  );
}
