// Which scope answers for which object.
import type { Node, ProviderNode } from '../planning/node.js';
import type { Slot } from '../planning/slot.js';
import type { Cell } from './cell.js';
import { ListIndex, LONG_LIST } from './list-index.js';
import {
  type Cleanup,
  type DisposerName,
  disposerOf,
  disposerOfSingleton,
  isObject,
  Resource,
} from './resource.js';
import type { ScopeState } from './scope-state.js';

/**
 * Makes what a constructor or a factory gave a resource of the scope, unless it has no cleanup and no commit hook.
 * An object that another provider has already is left for that one to clean up. A caller that has looked for its
 * disposer passes that.
 */
export function track(
  state: ScopeState,
  node: ProviderNode,
  instance: unknown,
  forSingleton: Cell | undefined,
  disposer?: DisposerName | false,
): Resource | undefined {
  const { slot } = node;
  const { dispose, commit, kind, target } = slot.provider;
  let cleanup =
    typeof dispose === 'function' ||
    (disposer ?? (node.kind === 'singleton' ? disposerOfSingleton(instance) : disposerOf(instance)));
  if (cleanup === false && commit === undefined) return undefined;

  // A registered value is cleaned up last, whether or not it was ever resolved.
  if (dispose === false || kind === 'value') cleanup = false;
  if (
    cleanup !== false &&
    isObject(instance) &&
    !(kind === 'class' && instance instanceof (target as Function))
  ) {
    const claim = claimOn(state, instance);
    if (claim === 'cleaned' || (cleanup !== true && (claim === 'known' || isFixedArgument(node, instance))))
      cleanup = false;
  }
  return addResource(state, slot, instance, forSingleton, cleanup);
}

/** Makes the next commit run the provider's hook, now that its instance is finished. */
export function markFinished(resource: Resource | undefined): void {
  if (resource !== undefined) resource.uncommitted = resource.slot.provider.commit !== undefined;
}

export function addResource(
  state: ScopeState,
  slot: Slot,
  instance: unknown,
  forSingleton: Cell | undefined,
  cleanup: Cleanup,
): Resource | undefined {
  // The root keeps only what belongs to a singleton. The rest is the caller's.
  if (state.parent === undefined && forSingleton === undefined) return undefined;
  return (state.resources = new Resource(slot, instance, forSingleton, cleanup, state.resources));
}

export function untrack(state: ScopeState, resource: Resource): void {
  if (state.indexes !== undefined) state.indexes.resources = undefined;
  if (state.resources === resource) state.resources = resource.next;
  else
    for (let newer = state.resources; newer !== undefined; newer = newer.next)
      if (newer.next === resource) newer.next = resource.next;
}

function isFixedArgument(node: Node, instance: object): boolean {
  return node.dependencies!.some(
    (dependency) => dependency.kind === 'constant' && dependency.value === instance,
  );
}

/** Whether this scope or one above it already has the object, and whether it will clean it up. */
function claimOn(start: ScopeState, object: object): 'none' | 'known' | 'cleaned' {
  const registered = start.container.values.hasCleanup(object);
  if (registered === true) return 'cleaned';
  let isKnown = registered === false || object === start.container.configurator;
  for (let state: ScopeState | undefined = start; state !== undefined; state = state.parent) {
    if (state.indexes?.formerlyOwned?.has(object)) return 'cleaned';
    const resource = findResource(state, object);
    if (resource !== undefined && resource.cleanup !== false) return 'cleaned';
    isKnown ||= resource !== undefined || object === state.facade || isCached(state, object);
  }
  return isKnown ? 'known' : 'none';
}

/** The resource that cleans the object up, or else any that has it. */
function findResource(state: ScopeState, object: object): Resource | undefined {
  let found: Resource | undefined;
  let steps = 0;
  for (let resource = state.resources; resource !== undefined; resource = resource.next) {
    if (++steps === LONG_LIST) {
      const index = (state.ensureIndexes().resources ??= new ListIndex<unknown, Resource>(
        (link) => link.instance,
        isCleaned,
      ));
      return index.find(state.resources, object);
    }
    if (resource.instance === object && (found === undefined || isCleaned(resource))) found = resource;
  }
  return found;
}

function isCleaned(resource: Resource): boolean {
  return resource.cleanup !== false;
}

/** Scope values are the only cached disposables with no resource. */
function isCached(state: ScopeState, object: object): boolean {
  for (let cell = state.cells; cell !== undefined; cell = cell.next) if (cell.value === object) return true;
  return false;
}

/** Keeps what a closing scope has from being claimed by work that it no longer waits for. */
export function rememberOwned(state: ScopeState): void {
  const owned = state.indexes?.formerlyOwned;
  if (owned === undefined) return;
  for (const { instance } of listResources(state)) if (isObject(instance)) owned.add(instance);
  for (let cell = state.cells; cell !== undefined; cell = cell.next)
    if (isObject(cell.value)) owned.add(cell.value);
}

export function listResources(state: ScopeState): Resource[] {
  const resources: Resource[] = [];
  for (let resource = state.resources; resource !== undefined; resource = resource.next)
    resources.push(resource);
  return resources;
}

/** Makes the scope's list hold exactly these, in this order. */
export function replaceResources(state: ScopeState, resources: readonly Resource[]): void {
  for (const [index, resource] of resources.entries()) resource.next = resources[index + 1];
  state.resources = resources[0];
  if (state.indexes !== undefined) state.indexes.resources = undefined;
}
