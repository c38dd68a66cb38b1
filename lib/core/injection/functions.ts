// The ways to call a function with injection, and which scope each one uses.
import { Untouched } from '../building/steps.js';
import { invalidArgument } from '../errors/usage.js';
import { type Key, Token } from '../keys/key.js';
import { type Callable, callableOf, isConstructor } from '../reflection/callable.js';
import { hasClassSyntax, isClass } from '../reflection/classes.js';
import type { Cell } from '../scopes/cell.js';
import { openScope } from '../scopes/open.js';
import { Phase, type ScopeState } from '../scopes/scope-state.js';
import { acceptsWork, closedError, servesItsInstances } from '../scopes/work.js';
import { Call } from './call.js';
import type { CallSite } from './call-site.js';
import { ScopeUse } from './call-scope.js';
import type { CallScope } from './host.js';
import { runCall } from './run.js';

/** Calls a function in a scope. At the root it takes the ambient scope, or opens one if it turns out to need one. */
export function callInjected(
  callable: Callable,
  site: CallSite,
  home: CallScope,
  self: unknown,
  args: unknown[],
): Promise<unknown> {
  const isRoot = home.parent === undefined;
  return runCall(
    new Call(
      callable,
      site,
      isRoot ? orAmbient(home) : home,
      isRoot ? ScopeUse.undecided : ScopeUse.holds,
      self,
      args,
    ),
  );
}

/** See `Injector.callProvider`. */
export function callProvider(
  callable: Callable,
  self: unknown,
  args: unknown[],
  state: ScopeState,
  forSingleton: Cell | undefined,
): unknown {
  const call = new Call(callable, undefined, state as CallScope, ScopeUse.borrows, self, args);
  call.forSingleton = forSingleton;
  const result = call.attempt();
  if (call.waiting !== undefined) return call.retry((made) => new Untouched(made));
  // What `new` gives is never awaited.
  return isConstructor(callable) ? new Untouched(result) : result;
}

export function runInScope(parent: CallScope, fn: Function, args: unknown[]): Promise<unknown> {
  if (!acceptsWork(parent)) return Promise.reject(closedError(parent, 'open a scope'));
  if (typeof fn !== 'function' || (fn.prototype !== undefined && hasClassSyntax(fn))) {
    return Promise.reject(
      invalidArgument(
        'run() takes a function, not a key or a result.',
        'Pass the function itself, then its arguments: run(welcome, name).',
      ),
    );
  }
  const callable = callableOf(fn);
  const site = parent.container.callSites.of(callable);
  return runCall(new Call(callable, site, openScope(parent), ScopeUse.runs, undefined, args));
}

/** Whether what `resolve` was given is a function to inject, and not a key. */
export function isFunctionToInject({ container }: CallScope, key: Key): boolean {
  if (typeof key !== 'function' || key instanceof Token) return false;
  return container.plan.source.registry.find(key) === undefined && !isClass(key);
}

export function bindToScope(state: CallScope, fn: Function): (...args: unknown[]) => Promise<unknown> {
  const callable = callableOf(fn);
  const site = state.container.callSites.of(callable);
  if (site.example === undefined) site.setExample(callable, fn.name);
  return function (this: unknown, ...args) {
    const effective = state.parent === undefined ? orAmbient(state) : state;
    if (effective.phase !== Phase.open && !(effective.parent ? acceptsWork : servesItsInstances)(effective))
      return Promise.reject(closedError(effective, `call ${site.name}`));
    return callInjected(callable, site, state, this, args);
  };
}

function orAmbient(root: CallScope): CallScope {
  return root.container.ambient?.getStore() ?? root;
}
