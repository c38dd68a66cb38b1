import type { Lazy } from '../keys/modifiers.js';
import type { DeferredNode } from '../planning/node.js';
import { behindAliases } from '../planning/recipe.js';
import { isReady } from '../scopes/cell.js';
import type { BuildScope } from './host.js';
import { cellOf } from './resolver.js';

/** For a forward reference in a cycle: the instance if it is there, and otherwise a proxy that builds it on first use. */
export function standInFor({ target }: DeferredNode, handle: Lazy<unknown>, state: BuildScope): unknown {
  const { plan, resolvers } = state.container;
  const node = behindAliases(plan, resolvers.forKey(target).node);
  const cell = node.kind === 'transient' ? undefined : cellOf(node, state);
  if (cell !== undefined && isReady(cell.value)) return cell.value;

  const provider = node.slot?.provider;
  const type = provider?.kind === 'class' ? provider.target : target;
  return proxyOf(handle as Lazy<object>, typeof type === 'function' ? type.prototype : Object.prototype);
}

function proxyOf(handle: Lazy<object>, prototype: object): object {
  const methods = new Map<Function, Function>();
  return new Proxy(
    {},
    {
      // The container tests each argument with `instanceof`, which must not build it.
      getPrototypeOf: () => prototype,
      get(_, name) {
        const instance = handle.getSync();
        const member: unknown = Reflect.get(instance, name);
        if (typeof member !== 'function' || name === 'constructor') return member;
        // A method cannot reach `#private` fields through a proxy.
        if (!methods.has(member)) methods.set(member, calledOn(instance, member));
        return methods.get(member);
      },
      set: (_, name, value) => Reflect.set(handle.getSync(), name, value),
      has: (_, name) => Reflect.has(handle.getSync(), name),
      deleteProperty: (_, name) => Reflect.deleteProperty(handle.getSync(), name),
      defineProperty: (_, name, descriptor) => Reflect.defineProperty(handle.getSync(), name, descriptor),
      ownKeys: () => Reflect.ownKeys(handle.getSync()),
      getOwnPropertyDescriptor(_, name) {
        const descriptor = Reflect.getOwnPropertyDescriptor(handle.getSync(), name);
        return descriptor && { ...descriptor, configurable: true };
      },
    },
  );
}

/** Unlike `bind`, this keeps the function's own members, as a class or a mock in a field has. */
function calledOn(instance: object, method: Function): Function {
  return new Proxy(method, { apply: (_, __, args) => Reflect.apply(method, instance, args) });
}
