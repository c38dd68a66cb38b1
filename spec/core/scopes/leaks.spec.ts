import { getEventListeners } from 'node:events';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import {
  Dependency,
  DependencyConfigurator,
  generic,
  injected,
  lazy,
  type Lazy,
  Scope,
  token,
  typeArg,
  value,
  withArgs,
} from 'scopewire';
import { describe, expect, test } from 'vitest';

// Not every project runs with --expose-gc.
setFlagsFromString('--expose-gc');
const gc: () => void = runInNewContext('gc');

/** Enough for every fast path to take over. */
const WARM = 100;

async function collect(): Promise<void> {
  // A WeakRef keeps its target until the job that made it, or last read it, has ended.
  await new Promise((resolve) => setImmediate(resolve));
  gc();
}

class Watchlist {
  readonly #references: WeakRef<object>[] = [];

  add<T extends object>(object: T): T {
    this.#references.push(new WeakRef(object));
    return object;
  }

  /** The positions of the first few objects that something still holds. */
  async survivors(): Promise<number[]> {
    if (this.#references.length === 0) throw new Error('Nothing is being watched.');
    let alive: number[] = [];
    // The engine's background compiler may hold an object for a moment.
    for (let attempt = 0; attempt < 20; attempt++) {
      await collect();
      alive = this.#references.flatMap((reference, index) => (reference.deref() ? index : []));
      if (alive.length === 0) break;
    }
    return alive.slice(0, 10);
  }
}

/** Each turn has a frame of its own, so that no variable of the spec keeps the last one's objects. */
async function repeat(times: number, turn: (index: number) => unknown): Promise<void> {
  const take = async (index: number) => {
    await turn(index);
  };
  for (let index = 0; index < times; index++) await take(index);
}

async function bytesKeptPerTurn(times: number, turn: (index: number) => unknown): Promise<number> {
  const heapAfterTurns = async () => {
    await repeat(times, turn);
    await collect();
    return process.memoryUsage().heapUsed;
  };
  const warmedUp = await heapAfterTurns();
  return ((await heapAfterTurns()) - warmedUp) / times;
}

const Request = token<object>('Request');

function application(options?: { ambient: boolean }) {
  const watched = new Watchlist();
  class Pool {}
  class Connection {
    async [Symbol.asyncDispose]() {}
  }
  class Audit {
    dispose() {}
  }
  class Controller {
    static inject = [Request, Connection, lazy(Audit), Scope] as const;
    constructor(
      readonly request: object,
      readonly connection: Connection,
      readonly audit: Lazy<Audit>,
      readonly scope: Scope,
    ) {}
  }
  const di = new DependencyConfigurator(options)
    .addScopeValue(Request)
    .addSingleton(Pool)
    .addScoped(Connection, { inject: [Pool], useFactory: async () => new Connection(), commit: () => {} })
    .addTransient(Audit)
    .addScoped(Controller);

  async function serve(scope: Scope): Promise<void> {
    scope.provide(Request, watched.add({}));
    const controller = watched.add(await scope.resolve(Controller));
    watched.add(controller.connection);
    watched.add(await controller.audit.get());
    await scope.commit();
  }
  return { di, watched, serve, Controller, Connection, Pool };
}

describe('closed scopes', () => {
  test('after 200,000 the root tracks none, and their instances have been collected', async () => {
    const { di, watched, Controller, Pool } = application();

    await repeat(200_000, async () => {
      const scope = watched.add(di.scope());
      scope.provide(Request, {});
      watched.add((await scope.resolve(Controller)).connection);
      await scope.close();
    });

    expect(await watched.survivors()).toEqual([]);
    expect(di.resolveSync(Pool)).toBeInstanceOf(Pool);
  });

  test('leave nothing of their own on the heap', async () => {
    const { di, Connection } = application();

    const bytes = await bytesKeptPerTurn(30_000, () => di.run((_ = Dependency(Connection)) => {}));

    expect(bytes).toBeLessThan(16);
  });

  test('an open one keeps its instances, so these specs can see a leak', async () => {
    const { di, watched, serve } = application();

    await repeat(1, () => serve(di.scope()));

    expect(await watched.survivors()).toEqual([0, 1, 2, 3]);
    await di.close();
    expect(await watched.survivors()).toEqual([]);
  });

  test.each([false, true])(
    'let go of their instances while still referenced (ambient: %s)',
    async (ambient) => {
      const { di, watched, serve } = application({ ambient });
      const kept = Array.from({ length: WARM }, () => di.scope());

      await repeat(WARM, (index) => kept[index]!.enter(() => serve(kept[index]!)));
      await repeat(WARM, (index) => kept[index]!.close());

      expect(await watched.survivors()).toEqual([]);
      expect(kept.every((scope) => scope.closed)).toBe(true);
    },
  );

  test('one that is still referenced keeps neither its siblings nor its children', async () => {
    const { di, watched } = application();
    const session = di.scope({ level: 'session' });
    const kept: Scope[] = [];

    await repeat(1, async () => {
      const scopes = [watched.add(session.scope()), session.scope(), watched.add(session.scope())];
      kept.push(scopes[1]!);
      watched.add(scopes[1]!.scope());
      for (const index of [1, 0, 2]) await scopes[index]!.close();
    });

    expect(await watched.survivors()).toEqual([]);
    expect([session.closed, kept[0]!.closed]).toEqual([false, true]);
  });

  test('are forgotten after a failed factory, commit or cleanup', async () => {
    const watched = new Watchlist();
    const fail = () => Promise.reject(watched.add(new Error('broken')));
    const make = () => watched.add({});
    const di = new DependencyConfigurator()
      .addScoped('factory', { useFactory: fail })
      .addScoped('commit', { useFactory: make, commit: fail })
      .addScoped('cleanup', { useFactory: make, dispose: fail });
    let failures = 0;

    for (const key of ['factory', 'commit', 'cleanup'])
      await repeat(WARM, () =>
        di.run((scope: Scope = Dependency(Scope)) => watched.add(scope).resolve(key)).catch(() => failures++),
      );

    expect(await watched.survivors()).toEqual([]);
    expect([failures, di.root.closed]).toEqual([3 * WARM, false]);
  });

  test('are not kept by a singleton that was first built for one of them', async () => {
    const { di, watched } = application({ ambient: true });
    // A timer keeps the async context in which it was made.
    di.addSingleton('timer', {
      useFactory: async () => setInterval(() => {}, 60_000),
      dispose: clearInterval,
    });

    await repeat(1, () => di.run((scope: Scope = Dependency(Scope)) => watched.add(scope).resolve('timer')));

    expect(await watched.survivors()).toEqual([]);
    await di.close();
  });

  test('stop listening to a signal that outlives them', async () => {
    const { di, watched, serve } = application();
    const { signal } = new AbortController();

    await repeat(WARM, async () => {
      const scope = watched.add(di.scope({ signal }));
      watched.add(scope.signal);
      await serve(scope);
      await scope.close();
    });

    expect(await watched.survivors()).toEqual([]);
    expect([getEventListeners(signal, 'abort'), getEventListeners(di.signal, 'abort')]).toEqual([[], []]);
  });
});

describe('what one request passes in is not kept by the container', () => {
  class Clock {}
  class Report {
    static inject = [Clock] as const;
    constructor(
      readonly clock: Clock,
      readonly payload?: object,
    ) {}
  }
  const inScope = (di: DependencyConfigurator, work: (scope: Scope) => unknown) =>
    di.run((scope: Scope = Dependency(Scope)) => work(scope));

  const ways: Record<string, (di: DependencyConfigurator, payload: object) => unknown> = {
    'a closure passed to run': (di, payload) => di.run((clock = Dependency(Clock)) => [clock, payload]),
    'an argument of run': (di, payload) => di.run((given: object, _ = Dependency(Clock)) => given, payload),
    'an injected closure': (di, payload) => di.run(injected([Clock], (clock: Clock) => [clock, payload])),
    'a closure passed to resolve': (di, payload) => di.resolveSync((_ = Dependency(Clock)) => payload)(),
    'withArgs in a scope': (di, payload) => inScope(di, (scope) => scope.resolve(withArgs(Report, payload))),
    'withArgs in a marker': (di, payload) =>
      di.run((report = Dependency(withArgs(Report, payload))) => report),
    'withArgs in a list': (di, payload) =>
      di.run(injected([withArgs(Report, payload)], (report: Report) => report)),
    'withArgs of an alias': (di, payload) =>
      inScope(di, (scope) => scope.resolve(withArgs('report', payload))),
    'withArgs behind lazy': (di, payload) =>
      inScope(di, (scope) => scope.resolveSync(lazy(withArgs(Report, payload))).get()),
    'a value key': (di, payload) => di.resolve(value(payload)),
    'a value key in a marker': (di, payload) => di.run((given = Dependency(value(payload))) => given),
    'a value key in a list': (di, payload) => di.run(injected([value(payload)], (given: object) => given)),
    'the reason for an abort': (di, payload) => inScope(di, (scope) => scope.abort(payload)),
  };

  test.each(Object.keys(ways))('%s', async (way) => {
    const watched = new Watchlist();
    const di = new DependencyConfigurator().addScoped(Clock).addTransient(Report).addAlias('report', Report);

    await repeat(WARM, () => ways[way]!(di, watched.add({})));

    expect(await watched.survivors()).toEqual([]);
    expect(di.has(Report)).toBe(true);
  });
});

describe('the root', () => {
  class Stream {
    dispose() {}
  }

  test.each([
    ['a class', {}],
    ['a factory', { useFactory: () => new Stream() }],
    ['an async factory', { useFactory: async () => new Stream() }],
  ])('does not keep a disposable transient that %s made for the caller', async (_, options) => {
    const watched = new Watchlist();
    const di = new DependencyConfigurator().addTransient(Stream, options);

    await repeat(WARM, async () => watched.add(await di.resolve(Stream)));

    expect(await watched.survivors()).toEqual([]);
    expect(di.has(Stream)).toBe(true);
  });

  test('lets go of its singletons when it closes, though it is still referenced', async () => {
    const { di, watched, serve, Pool } = application();

    await repeat(WARM, () => serve(di.scope()));
    await repeat(1, () => watched.add(di.resolveSync(Pool)));
    await di.close();

    expect(await watched.survivors()).toEqual([]);
    expect(di.root.closed).toBe(true);
  });
});

describe.each([
  ['a fork', (base: DependencyConfigurator) => base.fork()],
  ['an includer', (base: DependencyConfigurator) => new DependencyConfigurator().include(base)],
])('%s that is dropped without being closed', (_, derive) => {
  class Pool {}
  class Orders {
    static inject = [Pool] as const;
    constructor(readonly pool: Pool) {}
  }
  const shared = () => new DependencyConfigurator().addSingleton(Pool).addTransient(Orders);

  test('is collected, with its singletons', async () => {
    const watched = new Watchlist();
    const base = shared();

    await repeat(20, async () => {
      const derived = watched.add(derive(base));
      await repeat(WARM, () =>
        derived.run((orders: Orders = Dependency(Orders)) => watched.add(orders.pool)),
      );
    });

    expect(await watched.survivors()).toEqual([]);
    expect(base.has(Orders)).toBe(true);
  });

  test('leaves nothing behind in the configurator that it came from', async () => {
    const base = shared();

    const bytes = await bytesKeptPerTurn(30_000, async (index) => {
      derive(base);
      if (index % 5000 === 0) await collect();
    });

    expect(bytes).toBeLessThan(16);
    expect(base.has(Orders)).toBe(true);
  });
});

test('an object that was a type argument goes with its container', async () => {
  const watched = new Watchlist();
  class Repository {
    static inject = [typeArg(0)] as const;
    constructor(readonly table: object) {}
  }
  await repeat(10, async () => {
    const di = new DependencyConfigurator().addSingleton(Repository);
    await di.resolve(generic(Repository, watched.add({ name: 'users' })));
  });
  expect(await watched.survivors()).toEqual([]);
});
