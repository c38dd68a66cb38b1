// What `resolve` and `resolveSync` do with their argument: a key, or a function to inject.
import { type Key, Token } from '../keys/key.js';
import { type Node, Trait } from '../planning/node.js';
import { callableOf } from '../reflection/callable.js';
import { hasClassSyntax, isClass } from '../reflection/classes.js';
import { activity } from '../scopes/activity.js';
import { acceptsWork, closedError, servesItsInstances } from '../scopes/admission.js';
import { Run } from '../scopes/run.js';
import { Phase, type ScopeState } from '../scopes/scope-state.js';
import { invalidArgument } from '../errors/usage.js';
import { callInjected } from './call.js';
import { callSiteOf } from './call-site.js';
import { promiseOf, requestSync } from './deliver.js';
import { mimic } from './methods.js';
import { isRoutine, plannedNode, request, resolveRoutinely } from './request.js';

export function resolveSync(state: ScopeState, key: Key): unknown {
  const node = entryNode(state, key);
  if (node === undefined) return bindToScope(state, key as Function);
  if (node.settled && activity.count === 0) return node.value;
  const isSurelySync = (node.traits & Trait.mayWait) === 0 && isRoutine(node, state);
  return isSurelySync ? resolveRoutinely(node, state) : requestSync(key, node, state, undefined);
}

export function resolveAsync(state: ScopeState, key: Key): Promise<unknown> {
  try {
    const node = entryNode(state, key);
    if (node === undefined)
      return Promise.resolve(mimic(bindToScope(state, key as Function), key as Function));
    return promiseOf(
      key,
      node.settled && activity.count === 0 ? node.value : request(key, node, state, undefined),
    );
  } catch (error) {
    return Promise.reject(error);
  }
}

/** `undefined` for a function that is not a key. */
function entryNode(state: ScopeState, key: Key): Node | undefined {
  const node = state.container.nodes.get(key);
  return node !== undefined && node.progress === 'checked' && state.phase === Phase.open
    ? node
    : findEntryNode(state, key);
}

function findEntryNode(state: ScopeState, key: Key): Node | undefined {
  if (!acceptsWork(state)) throw closedError(state, 'resolve', key);
  return isFunctionToInject(state, key) ? undefined : plannedNode(state, key);
}

function isFunctionToInject(state: ScopeState, key: Key): boolean {
  if (typeof key !== 'function' || key instanceof Token) return false;
  return state.container.registry.find(key) === undefined && !isClass(key);
}

function bindToScope(state: ScopeState, fn: Function): (...args: unknown[]) => Promise<unknown> {
  const callable = callableOf(fn);
  const site = callSiteOf(state.container, callable);
  return function (this: unknown, ...args) {
    const effective = state.parent === undefined ? (state.container.ambient?.getStore() ?? state) : state;
    if (effective.phase !== Phase.open && !(effective.parent ? acceptsWork : servesItsInstances)(effective)) {
      return Promise.reject(closedError(effective, `call ${site.name}`));
    }
    return callInjected(callable, site, state, this, args);
  };
}

export function runInScope(parent: ScopeState, fn: Function, args: unknown[]): Promise<unknown> {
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
  const run = new Run(parent, fn);
  return run.finish(
    callInjected(callable, callSiteOf(parent.container, callable), run.state, undefined, args),
  );
}
