import { AsyncLocalStorage } from 'node:async_hooks';
import type { IncomingHttpHeaders } from 'node:http';
import type { DependencyConfigurator, Scope } from '../../index.js';

/** On whose behalf a remote call is made. */
export interface Caller {
  readonly scope: Scope;
  readonly headers: IncomingHttpHeaders;
}

/** Carries the current request to remote clients, which are singletons and take no argument for it. */
export class Callers {
  readonly #storage = new AsyncLocalStorage<Caller | undefined>();
  readonly #di: DependencyConfigurator;

  constructor(di: DependencyConfigurator) {
    this.#di = di;
  }

  run<T>(caller: Caller, work: () => T): T {
    return this.#storage.run(caller, work);
  }

  /** For building what outlives the request that first asked for it. */
  outside<T>(work: () => T): T {
    return this.#storage.run(undefined, work);
  }

  current(): Caller | undefined {
    const caller = this.#storage.getStore();
    // A timer that a request started must not go on speaking with that request's credentials.
    if (caller && !caller.scope.closed) return caller;
    const scope = this.#di.ambient && !caller ? this.#di.currentScope : undefined;
    return scope && !scope.closed ? { scope, headers: {} } : undefined;
  }
}
