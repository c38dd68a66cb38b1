// A random application, as plain data.

export const LEVELS = ['session', 'request', 'action', 'step'];

/** How one service, or a caller, asks for another. */
export interface Ref {
  readonly via: 'key' | 'alias' | 'optional' | 'lazy' | 'all' | 'scope' | 'tenant' | 'optional tenant';
  /** The id of a service, or for `all`, of a group. */
  readonly target: number;
  /** The type argument, if the target is generic. `own` passes the consumer's on. */
  readonly form: 'A' | 'B' | 'own';
}

/** A request that a constructor or factory makes while it runs. Its failure is the service's failure. */
export interface Callback {
  readonly through: 'scope' | 'closure' | 'lazy';
  readonly ref: Ref;
  readonly afterWaiting: boolean;
}

export type Stage = 'make' | 'init' | 'commit' | 'cleanup';

export interface Service {
  readonly id: number;
  readonly lifetime: 'singleton' | 'scoped' | 'transient';
  readonly level?: string;
  /** What it may need: 0 only the root, 1 any scope, 2 + n a scope of level n. */
  readonly tier: number;
  /** A forwarder is a factory that returns its one dependency. */
  readonly source: 'class' | 'factory' | 'generator' | 'forwarder';
  /** `promise` and `sometimes` are plain functions that return one. */
  readonly timing: 'sync' | 'async' | 'promise' | 'sometimes';
  readonly generic?: boolean;
  readonly group?: number;
  /** Registered by a step, after things have been resolved. */
  readonly late?: boolean;
  readonly needs: readonly Ref[];
  readonly callback?: Callback;
  readonly init?: 'sync' | 'async';
  readonly commit?: 'sync' | 'async';
  /** The instance's own disposer. */
  readonly disposer?: 'asyncDispose' | 'symbol' | 'method';
  readonly disposeOption?: 'sync' | 'async' | 'off';
  readonly fault?: { readonly stage: Stage; readonly attempt: number | 'every' };
}

export type Graph = readonly Service[];

export function targetsOf(graph: Graph, { via, target }: Ref): Service[] {
  if (via === 'all') return graph.filter((service) => service.group === target);
  return via === 'scope' || via.endsWith('tenant') ? [] : [graph[target]!];
}

/** The services that `refs` lead to, following what `next` gives for each. */
export function reach(
  graph: Graph,
  refs: readonly Ref[],
  next: (service: Service) => readonly Ref[],
): Set<Service> {
  const found = new Set(refs.flatMap((ref) => targetsOf(graph, ref)));
  for (const service of found)
    for (const target of next(service).flatMap((ref) => targetsOf(graph, ref))) found.add(target);
  return found;
}

export function everyRefOf({ needs, callback }: Service): readonly Ref[] {
  return callback ? [...needs, callback.ref] : needs;
}

export function mayWait({ timing, init }: Service): boolean {
  return timing !== 'sync' || init === 'async';
}

/** The root refuses to hand such a transient to a caller, who could not run its hooks. */
export function needsOwner({ source, disposeOption, commit }: Service): boolean {
  return source === 'generator' || commit !== undefined || (disposeOption ?? 'off') !== 'off';
}

export function cleanupOf({ source, disposeOption, disposer }: Service): string | undefined {
  if (source === 'generator') return 'generator';
  if (disposeOption === undefined) return disposer;
  return disposeOption === 'off' ? undefined : 'option';
}
