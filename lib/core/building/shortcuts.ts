// What follows a shortcut, where one `new` or one call has made the instance, for the interpreter and generated code.
import type { ProviderNode } from '../planning/node.js';
import type { Cell } from '../scopes/cell.js';
import { addResource, markFinished, track } from '../scopes/ownership.js';
import { isPromise } from '../scopes/promises.js';
import type { CleanupGenerator } from '../scopes/resource.js';
import { abandon } from './abandon.js';
import type { BuildScope } from './host.js';
import { Pending, type Task } from './pending.js';
import type { ProviderResolver } from './resolver.js';
import { checkAwaited, injectMethods } from './results.js';
import { asGenerator, yielded } from './steps.js';

/** What the plain factory on the call stack has asked the container for, and may be waiting for. */
export const plainFactory = { asked: undefined as Pending[] | undefined };

/** Takes what a plain class's constructor gave. */
export function receiveInstance(
  node: ProviderNode,
  state: BuildScope,
  forSingleton: Cell | undefined,
  instance: object,
): void {
  markFinished(track(state, node, instance, forSingleton));
}

/** Takes what a plain factory or generator returned, which was called with `plainFactory.asked` cleared. Gives what `construct` does. */
export function receiveResult(
  resolver: ProviderResolver,
  state: BuildScope,
  forSingleton: Cell | undefined,
  cell: Cell | undefined,
  returned: unknown,
): unknown {
  const generator = resolver.shortcut === 'generator' ? asGenerator(returned) : undefined;
  const result = generator === undefined ? returned : generator.next();
  if (!isPromise(result)) return takeResult(resolver, state, forSingleton, result, generator, undefined);

  resolver.sawPromise();
  const pending = new Pending(resolver, state, forSingleton, cell, TAKE_RESULT);
  pending.value = generator;
  pending.waitsOn = plainFactory.asked;
  plainFactory.asked = undefined;
  return pending.waitFor(result).begin();
}

/** Until it is done, the `value` of its `Pending` is the generator, if there is one. */
const TAKE_RESULT: Task = {
  resume(pending, result) {
    const { resolver, state, forSingleton, value } = pending;
    return takeResult(
      resolver as ProviderResolver,
      state,
      forSingleton,
      result,
      value as CleanupGenerator | undefined,
      pending,
    );
  },
  explain: ({ resolver, state, cell }, thrown) => abandon(resolver.node, state, cell, thrown),
};

function takeResult(
  resolver: ProviderResolver,
  state: BuildScope,
  forSingleton: Cell | undefined,
  result: unknown,
  generator: CleanupGenerator | undefined,
  pending: Pending | undefined,
): unknown {
  const { node } = resolver;
  const instance = generator === undefined ? result : yielded(result);
  const disposer = resolver.checkResult?.(instance);
  const resource =
    generator === undefined
      ? track(state, node, instance, forSingleton, disposer)
      : addResource(state, node.slot, instance, forSingleton, generator);
  pending?.refuseIfLate(resource);
  if (disposer === undefined) {
    checkAwaited(resolver, instance, node.slot.provider.kind, state);
    injectMethods(resolver, instance, state);
  }
  markFinished(resource);
  return instance;
}
