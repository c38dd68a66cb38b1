// Hands what was requested to a caller who waits for it, or to one who cannot.
import { errorOf, plainStop } from '../errors/failure.js';
import { asyncProvider, notLoaded, thenable } from '../errors/run-problems.js';
import type { Key } from '../keys/key.js';
import { keyName } from '../keys/key-name.js';
import { type Node, Trait } from '../planning/node.js';
import { findPath } from '../planning/search.js';
import { BUILDING, type Cell, isReady } from '../scopes/cell.js';
import type { ScopeState } from '../scopes/scope-state.js';
import { stopsOf } from './call-backs.js';
import { cellOf } from './interpret.js';
import { pathToUnloaded } from './loading.js';
import { Pending, unfinished } from './pending.js';
import { admit, request } from './request.js';

/** A promise of what `request` gave. */
export function promiseOf(key: Key, value: unknown): Promise<unknown> {
  if (value instanceof Pending) return value.driver?.lend(key, value) ?? promiseOfPending(key, value);
  return isThenable(value) ? Promise.reject(thenableError(key)) : Promise.resolve(value);
}

function promiseOfPending(key: Key, pending: Pending): Promise<unknown> {
  return new Promise((resolve, reject) => {
    pending.notify({
      wake() {
        try {
          resolve(outcomeOf(key, pending));
        } catch (error) {
          reject(error);
        }
      },
    });
  });
}

/** What a promise callback has to return, or throw, to settle its promise with an instance or as a `Pending` does. */
export function outcomeOf(key: Key, result: unknown): unknown {
  let value = result;
  if (result instanceof Pending) {
    if (!result.done) return promiseOfPending(key, result);
    if (result.failure !== undefined) throw result.failure.toError();
    ({ value } = result);
  }
  if (isThenable(value)) throw thenableError(key);
  return value;
}

function isThenable(value: unknown): boolean {
  try {
    return typeof (value as { then?: unknown } | undefined)?.then === 'function';
  } catch {
    // A promise could not read `then` either.
    return true;
  }
}

function thenableError(key: Key): Error {
  return errorOf(thenable(keyName(key)), [plainStop(keyName(key))]);
}

/** Like `request`, but it never gives a `Pending`, and starts nothing that is known to be async. */
export function requestSync(key: Key, node: Node, state: ScopeState, builtFor: Cell | undefined): unknown {
  if ((node.traits & (Trait.async | Trait.unloaded)) !== 0) refuseKnownAsync(node, state, builtFor);
  const value = request(key, node, state, builtFor);
  if ((node.traits & Trait.mayWait) !== 0 && value instanceof Pending) throw notReady(value);
  return value;
}

export function notReady(pending: Pending): Error {
  return asyncError(
    stopsOf(findPath(pending, unfinished, (other) => unfinished(other).length === 0) ?? [pending]),
  );
}

function asyncError(path: readonly Node[]): Error {
  const { kind, slot, name } = path.at(-1)!;
  return errorOf((kind === 'unloaded' && slot === undefined ? notLoaded : asyncProvider)(name), path);
}

function refuseKnownAsync(root: Node, state: ScopeState, builtFor: Cell | undefined): void {
  admit(root, state, builtFor);
  if ((root.traits & Trait.unloaded) !== 0) throw asyncError(pathToUnloaded(root));
  if (!isStillAsync(root)) return;

  // Below a level it is another scope that counts, so that part is left to be found out by trying.
  const isToBuild = (node: Node): boolean => (node.traits & Trait.async) !== 0 && !isCached(node, state);
  const next = (node: Node): Node[] =>
    isToBuild(node) && node.level === undefined ? node.dependencies!.filter(isToBuild) : [];
  const path = findPath(root, next, (node) => node.timing === 'async' && isToBuild(node));
  if (path !== undefined) throw asyncError(path);
}

/** Takes the trait off what owes it only to singletons that are built by now, so that the search is not repeated. */
function isStillAsync(node: Node): boolean {
  if ((node.traits & Trait.async) === 0) return false;
  if (!isBuiltSingleton(node) && (node.timing === 'async' || node.dependencies!.some(isStillAsync)))
    return true;
  node.traits &= ~Trait.async;
  return false;
}

function isBuiltSingleton({ slot }: Node): boolean {
  return slot?.cell !== undefined && isReady(slot.cell.value);
}

/** What is on the call stack counts too, since trying it gives the better error: a cycle. */
function isCached(node: Node, state: ScopeState): boolean {
  const cell = cellOf(node, state);
  return cell !== undefined && (cell.value === BUILDING || isReady(cell.value));
}
