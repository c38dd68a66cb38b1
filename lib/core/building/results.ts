// What has to be done with any object that a provider's function gives.
import { unawaitedThenable } from '../errors/hazards.js';
import { baseOf } from '../keys/generic.js';
import { isThenable } from '../scopes/promises.js';
import type { BuildScope } from './host.js';
import type { ProviderResolver } from './resolver.js';

export function injectMethods(resolver: ProviderResolver, instance: unknown, state: BuildScope): void {
  if (typeof instance !== 'object' || instance === null) return;
  if (resolver.methodsOf(Object.getPrototypeOf(instance) as object | null).length > 0)
    state.container.injector.injectMethods(resolver, instance, state);
}

/** Only a native promise is awaited, so a query builder would be taken for its own result. */
export function checkAwaited(
  resolver: ProviderResolver,
  result: unknown,
  maker: string,
  state: BuildScope,
): void {
  if (!resolver.allowsThenable && isThenable(result)) reportThenable(resolver, result, maker, state);
}

function reportThenable(resolver: ProviderResolver, result: unknown, maker: string, state: BuildScope): void {
  const { key, name, slot, dependencies } = resolver.node;
  const type = baseOf(key);
  const isOfItsClass =
    typeof type === 'function' && Object.prototype.isPrototypeOf.call(type.prototype ?? {}, result as object);
  // A selector hands on what its case gave, and the case answers for that.
  if (isOfItsClass || dependencies!.some((node) => node.kind === 'choice')) return;
  if (!slot.provider.allow?.includes('UNAWAITED_THENABLE')) {
    const { settings, warnings } = state.container;
    // A failure gains this provider's stop on its way out.
    warnings.report(unawaitedThenable(name, maker), settings.strict ? [] : [resolver.node]);
  }
  resolver.allowsThenable = true;
}
