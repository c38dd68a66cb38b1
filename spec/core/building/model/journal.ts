// Everything that user code saw during one play, with the time at which it saw it.
import type { Scope } from 'scopewire';
import type { Ref, Service, Stage } from './graph.js';

/** A call that takes time. `end` is Infinity while it runs. */
export interface Span {
  readonly start: number;
  end: number;
  failed?: boolean;
  /** Its result, or what it threw. */
  outcome?: unknown;
}

export interface Ask extends Span {
  readonly sync: boolean;
}

export interface ScopeRecord {
  readonly name: string;
  readonly scope: Scope;
  readonly parent?: ScopeRecord;
  readonly level?: string;
  readonly tenant?: object;
  readonly commits: Span[];
  readonly closes: (Span & { readonly error?: Error })[];
}

/** One call of a constructor or factory. */
export interface Build {
  readonly service: Service;
  readonly form: string;
  readonly args: readonly unknown[];
  readonly start: number;
  callback?: Ask;
  /** Set once the container has been given it. */
  instance?: unknown;
  /** When it was fit for a consumer, `init` included. Infinity if it never was. */
  ready: number;
  readonly inits: Span[];
  readonly commits: Span[];
  readonly cleanups: (Span & { readonly by: string; readonly given?: unknown })[];
}

export class InjectedFault extends Error {
  constructor(
    readonly build: Build,
    readonly stage: Stage,
    readonly time: number,
  ) {
    super(`${nameOf(build)} fails at ${stage}`);
  }
}

export function nameOf({ service, form }: Pick<Build, 'service' | 'form'>): string {
  return service.generic ? `S${service.id}<${form}>` : `S${service.id}`;
}

export function lineageOf(scope: ScopeRecord | undefined): ScopeRecord[] {
  return scope === undefined ? [] : [scope, ...lineageOf(scope.parent)];
}

export class Journal {
  readonly scopes: ScopeRecord[] = [];
  readonly requests: { ref: Ref; scope: ScopeRecord; ask: Ask; isCall: boolean }[] = [];
  readonly handleUses = new Map<unknown, Ask[]>();
  readonly builds: Build[] = [];
  readonly faults: InjectedFault[] = [];
  /** In the order of registration. */
  readonly registered = new Map<Service, number>();
  readonly spans: Span[] = [];
  /** Times at which no microtask was left. */
  readonly lulls: number[] = [0];
  /** Times at which nothing at all was running. */
  readonly standstills: number[] = [0];
  /** Times at which every close that was waiting ran out of time. */
  readonly timeouts: number[] = [];
  #time = 0;

  now(): number {
    return ++this.#time;
  }

  lullBefore(time: number): number {
    return this.lulls.findLast((lull) => lull < time)!;
  }

  /** Calls `work`, notes how it ends in a span that is handed to `keep` first, and passes its outcome on. */
  watch<T, E extends object>(work: () => T, extra: E, keep: (span: Span & E) => unknown): T {
    const span: Span & E = { start: this.now(), end: Infinity, ...extra };
    const end = (failed: boolean) => (outcome: unknown) =>
      void Object.assign(span, { end: this.now(), failed, outcome });
    this.spans.push(span);
    keep(span);
    try {
      const result = work();
      if (result instanceof Promise) result.then(end(false), end(true));
      else end(false)(result);
      return result;
    } catch (error) {
      end(true)(error);
      throw error;
    }
  }
}
