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

export function injectedPlaces(node: Class, scope: LexicalScope): InjectedPlace[] {
  const parameters = (constructorOf(node)?.params ?? []).flatMap((parameter, place) =>
    injectCalls(parameter, scope).map((call) => ({
      node: parameter,
      place,
      type: splitParameter(parameter).type,
      call,
    })),
  );
  const fields = node.body.body.flatMap((member) => {
    const place = memberName(member);
    if (member.type !== 'PropertyDefinition' || member.static || place === undefined) return [];
    return injectCalls(member, scope).map((call) => ({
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
  const name = importedName(call, scope, 'typedi');
  if (name === undefined) return undefined;
  const [argument] = call.arguments;
  const named = argument?.type === 'ArrowFunctionExpression' ? argument.body : argument;
  const isByType =
    named === undefined ||
    (type !== undefined && argument !== named && scope.module.excerpt(named) === scope.module.excerpt(type));
  return typeof place === 'number' && name === 'Inject' && isByType ? undefined : `TypeDI's @${name}()`;
}

/** Whether NestJS's `@Dependencies()` lists the class's keys, which it writes where the types are recorded. */
export function hasDependenciesDecorator({ decorators }: Class, scope: LexicalScope): boolean {
  return decorators.some(
    ({ expression }) =>
      expression.type === 'CallExpression' &&
      importedName(expression, scope, '@nestjs/common') === 'Dependencies',
  );
}

/** What a package calls the callee, if that is imported from it. */
function importedName(call: CallExpression, scope: LexicalScope, specifier: string): string | undefined {
  const [first = '', ...members] = dottedName(call.callee) ?? [];
  const link = scope.module.scope.bindings(first).find((binding) => binding.kind === 'link');
  return link?.specifier === specifier ? [...link.path, ...members].at(-1) : undefined;
}

function injectCalls(node: Node, scope: LexicalScope): CallExpression[] {
  const { decorators = [] } = node as { decorators?: readonly Decorator[] };
  return decorators.flatMap(({ expression: call }) => {
    if (call.type !== 'CallExpression') return [];
    const name =
      importedName(call, scope, 'typedi') ??
      importedName(call, scope, '@nestjs/common') ??
      dottedName(call.callee)?.at(-1);
    return name === 'Inject' || name === 'InjectMany' ? [call] : [];
  });
}
