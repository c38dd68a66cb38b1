import { asError } from '../errors/failure.js';
import type { Key } from '../keys/key.js';
import { keyName } from '../keys/key-name.js';
import type { Node } from '../planning/node.js';
import type { Slot } from '../planning/slot.js';
import { asPromise, type WorkError } from '../scopes/cleanup.js';
import type { ScopeState } from '../scopes/scope-state.js';
import type { ContainerEvent } from './events.js';

export type Listener = (event: ContainerEvent) => unknown;

type Facts = Omit<Extract<ContainerEvent, { type: 'failed' }>, 'type' | 'error'>;

/** A container has one of these only while someone listens. */
export class Observers {
  readonly listeners = new Set<Listener>();

  scopeOpened(state: ScopeState): void {
    this.#emit({
      type: 'scope-opened',
      scope: state.scope,
      startedAt: (state.more().openedAt = performance.now()),
    });
  }

  /** Says nothing of a scope whose opening it did not report, so that the two always pair up. */
  scopeClosed(state: ScopeState, failed: WorkError | undefined): void {
    const startedAt = state.extras?.openedAt;
    if (startedAt === undefined) return;
    this.#emit({
      type: 'scope-closed',
      scope: state.scope,
      startedAt,
      duration: performance.now() - startedAt,
      ...failed,
    });
  }

  built(state: ScopeState, node: Node, startedAt: number): void {
    this.#emit({
      type: 'built',
      ...facts(state, node.slot!, startedAt),
      dependencies: providersBehind(node),
    });
  }

  failed(state: ScopeState, node: Node, startedAt: number, thrown: unknown): void {
    const error = asError(thrown);
    this.#emit({ type: 'failed', ...facts(state, node.slot!, startedAt), error });
  }

  /** Runs a hook and reports how it went. */
  timed(
    type: 'committed' | 'cleaned',
    state: ScopeState,
    slot: Slot,
    hook: () => Promise<unknown> | undefined,
  ): Promise<unknown> | undefined {
    const startedAt = performance.now();
    const succeed = (): undefined => {
      this.#emit({ type, ...facts(state, slot, startedAt) });
    };
    const fail = (error: unknown): never => {
      this.#emit({ type, ...facts(state, slot, startedAt), error });
      throw error;
    };
    try {
      return hook()?.then(succeed, fail) ?? succeed();
    } catch (error) {
      return fail(error);
    }
  }

  #emit(event: ContainerEvent): void {
    for (const listener of this.listeners) {
      try {
        asPromise(listener(event))?.catch(logListenerError);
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

function facts(state: ScopeState, { key, provider }: Slot, startedAt: number): Facts {
  const duration = performance.now() - startedAt;
  return { scope: state.scope, key, name: keyName(key), lifetime: provider.lifetime, startedAt, duration };
}

/** The keys of the providers that a node was built from, seen through aliases and lists. */
function providersBehind(node: Node): Key[] {
  return node.dependencies!.flatMap((dependency) => {
    if (dependency.kind === 'alias' || dependency.kind === 'list') return providersBehind(dependency);
    return dependency.slot === undefined ? [] : [dependency.key];
  });
}
