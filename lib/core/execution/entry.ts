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
import { promiseWithHeadStart } from './head-start.js';
import { resolveNode } from './interpret.js';
import { admit, isAdmitted, plannedNode, request, resolveRoutinely } from './request.js';

// Each entry is kept short, so that the engine inlines it, and leaves all but a known key to a longer function.
export function resolveSync(state: ScopeState, key: Key): unknown {
  const node = state.container.nodes.get(key);
  if (node !== undefined && state.phase === Phase.open && activity.count === 0) {
    if (node.settled) return node.value;
    if ((node.traits & Trait.mayWait) === 0 && isAdmitted(node, state))
      return resolveRoutinely(node, state, resolveNode, undefined);
  }
  return enterSync(state, key, node);
}

function enterSync(state: ScopeState, key: Key, known: Node | undefined): unknown {
  const node = entryNode(state, key, known);
  return node === undefined ? bindToScope(state, key as Function) : requestSync(key, node, state, undefined);
}

export function resolveAsync(state: ScopeState, key: Key): Promise<unknown> {
  const node = state.container.nodes.get(key);
  try {
    if (node !== undefined && state.phase === Phase.open && activity.count === 0) {
      if (node.settled) return promiseOf(key, node.value);
      if (isAdmitted(node, state)) return resolveRoutinely(node, state, promiseWithHeadStart, key);
    }
    return enterAsync(state, key, node);
  } catch (error) {
    return Promise.reject(error);
  }
}

function enterAsync(state: ScopeState, key: Key, known: Node | undefined): Promise<unknown> {
  const node = entryNode(state, key, known);
  if (node === undefined) return Promise.resolve(mimic(bindToScope(state, key as Function), key as Function));
  admit(node, state, undefined);
  return activity.count === 0 && isAdmitted(node, state)
    ? resolveRoutinely(node, state, promiseWithHeadStart, key)
    : promiseOf(key, request(key, node, state, undefined));
}

/** `undefined` for a function that is not a key. */
function entryNode(state: ScopeState, key: Key, known: Node | undefined): Node | undefined {
  if (!acceptsWork(state)) throw closedError(state, 'resolve', key);
  if (known?.progress === 'checked') return known;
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
