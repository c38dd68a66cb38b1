import type { BuildObserver } from '../building/host.js';
import { asError } from '../errors/failure.js';
import type { Key } from '../keys/key.js';
import type { Node, ProviderNode } from '../planning/node.js';
import type { Slot } from '../planning/slot.js';
import { asPromise } from '../scopes/hooks.js';
import type { ScopeState, WorkError } from '../scopes/scope-state.js';
import type { EventIn } from './events.js';

export type Listener = (event: EventIn<object>) => unknown;

/** Tells listeners what a container does. A container has one of these only while someone listens. */
export class Observers implements BuildObserver {
  /** Replaced, never changed, so that a listener may stop while it is called. */
  listeners: readonly Listener[] = [];
  /** Reading the global takes a quarter of the time that reading the clock does. */
  readonly #clock = performance;
  readonly #openedAt = new Map<ScopeState, number>();

  now(): number {
    return this.#clock.now();
  }

  scopeOpened(state: ScopeState): void {
    const startedAt = this.now();
    this.#openedAt.set(state, startedAt);
    this.#emit({ type: 'scope-opened', scope: state.scope, startedAt });
  }

  /** Says nothing of a scope whose opening it did not report, so that the two always pair up. */
  scopeClosed(state: ScopeState, failed: WorkError | undefined): void {
    const startedAt = this.#openedAt.get(state);
    if (startedAt === undefined) return;
    this.#openedAt.delete(state);
    const duration = this.now() - startedAt;
    const event = { type: 'scope-closed', scope: state.scope, startedAt, duration } as const;
    this.#emit(failed === undefined ? event : { ...event, ...failed });
  }

  built({ scope }: ScopeState, node: ProviderNode, startedAt: number): void {
    const duration = this.now() - startedAt;
    const { key, name, provider } = node.slot;
    const dependencies = providersBehind(node);
    this.#emit({
      type: 'built',
      scope,
      key,
      name,
      lifetime: provider.lifetime,
      startedAt,
      duration,
      dependencies,
    });
  }

  failed(state: ScopeState, node: ProviderNode, startedAt: number, thrown: unknown): void {
    this.hookEnded('failed', state, node.slot, startedAt, { error: asError(thrown) });
  }

  hookEnded(
    type: 'committed' | 'cleaned' | 'failed',
    state: ScopeState,
    slot: Slot,
    startedAt: number,
    failed?: WorkError,
  ): void {
    const duration = this.now() - startedAt;
    const { key, name, provider } = slot;
    const event = { type, scope: state.scope, key, name, lifetime: provider.lifetime, startedAt, duration };
    this.#emit((failed === undefined ? event : { ...event, ...failed }) as EventIn<object>);
  }

  #emit(event: EventIn<object>): void {
    const { listeners } = this;
    for (let index = 0; index < listeners.length; index++) {
      try {
        asPromise(listeners[index]!(event))?.catch(logListenerError);
      } catch (error) {
        logListenerError(error);
      }
    }
  }
}

/** Watching must not change what happens. */
function logListenerError(error: unknown): void {
  console.error('scopewire: a listener given to observe() threw.', error);
}

/** The keys of the providers that a node was built from, seen through aliases and lists. */
function providersBehind(node: Node): Key[] {
  const dependencies = node.dependencies!;
  const keys = new Array<Key>(dependencies.length);
  let count = 0;
  for (let index = 0; index < dependencies.length; index++) {
    const dependency = dependencies[index]!;
    if (dependency.kind === 'alias' || dependency.kind === 'list')
      for (const key of providersBehind(dependency)) keys[count++] = key;
    else if (dependency.slot !== undefined) keys[count++] = dependency.key;
  }
  return count < keys.length ? keys.slice(0, count) : keys;
}
