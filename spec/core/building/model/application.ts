// Turns a graph into real classes and factories, which write down all that happens to them.
import {
  all,
  type DependencyConfigurator,
  generic,
  type Key,
  lazy,
  type Lazy,
  optional,
  Scope,
  token,
  typeArg,
  value,
} from 'scopewire';
import type { Graph, Ref, Service, Stage } from './graph.js';
import { type Build, InjectedFault, type Journal } from './journal.js';

export const Tenant = token<object>('Tenant');
/** Every scope under a key that the container cannot see through, as if a closure had caught it. */
export const CaughtScope = token<Scope>('CaughtScope');

const FORMS = { A: class A {}, B: class B {} };
const ADD = { singleton: 'addSingleton', scoped: 'addScoped', transient: 'addTransient' } as const;
const DISPOSERS = { asyncDispose: Symbol.asyncDispose, symbol: Symbol.dispose, method: 'dispose' } as const;

export class Instance {
  declare build: Build;
}

type Class = new (...args: unknown[]) => Instance;

export class Application {
  /** Each ends one wait of some async function. */
  readonly gates: (() => void)[] = [];
  readonly #di: DependencyConfigurator;
  readonly #graph: Graph;
  readonly #journal: Journal;
  readonly #groups = Array.from({ length: 12 }, () => class Group extends Instance {});
  readonly #classes: Class[];
  readonly #attempts = new Map<string, number>();

  constructor(di: DependencyConfigurator, graph: Graph, journal: Journal) {
    this.#di = di;
    this.#graph = graph;
    this.#journal = journal;
    this.#classes = graph.map((service) => this.#classOf(service));
    di.addScopeValue(Tenant).addScopeValue(CaughtScope);
  }

  keyOf(ref: Ref): Key {
    const { via, target, form } = ref;
    if (via === 'scope') return Scope;
    if (via === 'tenant') return Tenant;
    if (via === 'optional tenant') return optional(Tenant);
    if (via === 'all') return all(this.#groups[target]!);
    if (via === 'alias') return `alias ${target} ${form}`;
    if (via !== 'key') return (via === 'lazy' ? lazy : optional)(this.keyOf({ ...ref, via: 'key' }));
    const type = this.#classes[target]!;
    return this.#graph[target]!.generic ? generic(type, form === 'own' ? typeArg(0) : FORMS[form]) : type;
  }

  register(service: Service): void {
    const { id, lifetime, level, init, commit, disposeOption } = service;
    const hook = (stage: Stage, timing: string) => (instance: Instance) =>
      this.#hook(instance.build, stage, timing === 'async', 'option');
    const options = {
      level,
      inject: [
        service.generic ? typeArg(0) : value(undefined),
        this.#routeOf(service),
        ...service.needs.map((ref) => this.keyOf(ref)),
      ],
      ...this.#sourceOf(service),
      init:
        init === 'async' ? async (made: Instance) => hook('init', init)(made) : init && hook('init', init),
      commit: commit && hook('commit', commit),
      dispose: disposeOption === 'off' ? false : disposeOption && hook('cleanup', disposeOption),
    };
    this.#di[ADD[lifetime]](this.#classes[id] as Key, options as never);
    for (const form of ['A', 'B'] as const)
      this.#di.addAlias(`alias ${id} ${form}`, this.keyOf({ via: 'key', target: id, form }));
    this.#journal.registered.set(service, this.#journal.now());
  }

  #routeOf({ callback, tier }: Service): Key {
    if (callback === undefined) return value(undefined);
    if (callback.through === 'scope') return Scope;
    if (callback.through === 'lazy') return lazy(this.keyOf(callback.ref));
    return tier > 0 ? CaughtScope : value(this.#di.root);
  }

  #classOf(service: Service): Class {
    const { id, group, source, disposer } = service;
    const construct = (instance: Instance, args: unknown[]) => this.#makeNow(service, args, instance);
    const dispose = (build: Build) => this.#hook(build, 'cleanup', disposer === 'asyncDispose', disposer!);
    class Made extends (group === undefined ? Instance : this.#groups[group]!) {
      constructor(...args: unknown[]) {
        super();
        if (source === 'class') construct(this, args);
      }
    }
    if (disposer !== undefined) {
      Reflect.set(Made.prototype, DISPOSERS[disposer], function (this: Instance) {
        return dispose(this.build);
      });
    }
    return Object.defineProperty(Made, 'name', { value: `S${id}` });
  }

  #sourceOf(service: Service): object {
    const { id, source, timing } = service;
    if (source === 'class') return {};
    const waits = () => timing !== 'sync' && (timing !== 'sometimes' || this.#count(`${id} call`) % 2 === 1);
    const make = (...args: unknown[]) =>
      waits() ? this.#makeLater(service, args) : this.#makeNow(service, args, new this.#classes[id]!());
    if (source !== 'generator')
      return { useFactory: timing === 'async' ? async (...args: unknown[]) => make(...args) : make };

    const cleanUp = ({ build }: Instance, given: unknown) =>
      this.#hook(build, 'cleanup', timing !== 'sync', 'generator', given);
    function* syncGenerator(...args: unknown[]) {
      const instance = make(...args) as Instance;
      let given: unknown;
      try {
        yield instance;
      } catch (error) {
        throw (given = error);
      } finally {
        void cleanUp(instance, given);
      }
    }
    async function* asyncGenerator(...args: unknown[]) {
      const instance = (await make(...args)) as Instance;
      let given: unknown;
      try {
        yield instance;
      } catch (error) {
        throw (given = error);
      } finally {
        await cleanUp(instance, given);
      }
    }
    if (timing === 'sync') return { useGenerator: syncGenerator };
    if (timing === 'async') return { useGenerator: asyncGenerator };
    return { useGenerator: (...args: unknown[]) => asyncGenerator(...args) };
  }

  #makeNow(service: Service, args: unknown[], instance: Instance): unknown {
    const build = this.#begin(service, args);
    if (service.callback) this.#callBack(build, args[1], true);
    return this.#finish(build, instance);
  }

  async #makeLater(service: Service, args: unknown[]): Promise<unknown> {
    const { id, callback } = service;
    const build = this.#begin(service, args);
    if (callback && !callback.afterWaiting) await this.#callBack(build, args[1], false);
    await this.#wait();
    if (callback?.afterWaiting) await this.#callBack(build, args[1], false);
    return this.#finish(build, new this.#classes[id]!());
  }

  #begin(service: Service, [type, , ...args]: unknown[]): Build {
    const form = (type as Function | undefined)?.name ?? '';
    const start = this.#journal.now();
    const build = { service, form, args, start, ready: Infinity, inits: [], commits: [], cleanups: [] };
    this.#journal.builds.push(build);
    return build;
  }

  #callBack(build: Build, route: unknown, sync: boolean): unknown {
    const { through, ref } = build.service.callback!;
    const [handle, scope, key] = [route as Lazy<unknown>, route as Scope, this.keyOf(ref)];
    const ask = () => {
      if (through === 'lazy') return sync ? handle.getSync() : handle.get();
      return sync ? scope.resolveSync(key) : scope.resolve(key);
    };
    return this.#journal.watch(ask, { sync }, (span) => (build.callback = span));
  }

  #finish(build: Build, instance: Instance): unknown {
    this.#failIfDue(build, 'make');
    if (build.service.init === undefined) build.ready = this.#journal.now();
    instance.build = build;
    return (build.instance = build.service.source === 'forwarder' ? build.args[0] : instance);
  }

  #hook(build: Build, stage: Stage, waits: boolean, by: string, given?: unknown): unknown {
    const finish = () => {
      this.#failIfDue(build, stage);
      if (stage === 'init') build.ready = this.#journal.now();
    };
    const spans = stage === 'init' ? build.inits : stage === 'commit' ? build.commits : build.cleanups;
    const work = () => (waits ? this.#wait().then(finish) : finish());
    return this.#journal.watch(work, { by, given }, (span) => spans.push(span));
  }

  #failIfDue(build: Build, stage: Stage): void {
    const { id, fault } = build.service;
    if (fault?.stage !== stage) return;
    if (fault.attempt !== 'every' && fault.attempt !== this.#count(`${id} ${stage}`)) return;
    const error = new InjectedFault(build, stage, this.#journal.now());
    this.#journal.faults.push(error);
    throw error;
  }

  #count(what: string): number {
    const earlier = this.#attempts.get(what) ?? 0;
    this.#attempts.set(what, earlier + 1);
    return earlier;
  }

  #wait(): Promise<void> {
    return new Promise((resolve) => this.gates.push(resolve));
  }
}
