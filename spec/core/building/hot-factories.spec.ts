// A hot factory is followed by code of its own, and its one waiting caller is served from its promise.
import { Dependency, DependencyConfigurator, lazy, type Lazy, type Scope } from 'scopewire';
import { expect, test, vi } from 'vitest';
import { errorOf, gate, turn } from '../../support/core.js';

class Connection {}
class Clock {}
class Users {
  constructor(readonly connection: Connection) {}
}

/** Resolves a key often enough for every fast path to take over. */
async function warmUp(di: DependencyConfigurator, key: Parameters<Scope['has']>[0]) {
  for (let run = 0; run < 40; run++) {
    await using scope = di.scope();
    await scope.resolve(key);
  }
  return di.scope();
}

const withConnection = (connect = async () => new Connection()) =>
  new DependencyConfigurator().addScoped(Connection, { useFactory: connect });

test("the factory's failure has the whole path, and is not cached", async () => {
  const connect = vi.fn(async () => new Connection());
  const scope = await warmUp(withConnection(connect).addScoped(Users, { inject: [Connection] }), Users);
  connect.mockRejectedValueOnce(new Error('refused'));
  expect(await errorOf(scope.resolve(Users))).toMatchObject({
    path: ['Users', 'Connection'],
    cause: { message: 'refused' },
  });
  expect(await scope.resolve(Users)).toBeInstanceOf(Users);
});

test("a consumer's failure leaves the factory's result cached", async () => {
  const connect = vi.fn(async () => new Connection());
  const make = vi.fn((connection: Connection) => new Users(connection));
  const scope = await warmUp(
    withConnection(connect).addScoped(Users, { inject: [Connection], useFactory: make }),
    Users,
  );
  connect.mockClear();
  make.mockImplementationOnce(() => {
    throw new Error('no');
  });
  expect(await errorOf(scope.resolve(Users))).toMatchObject({ code: 'PROVIDER_FAILED', path: ['Users'] });
  expect((await scope.resolve(Users)).connection).toBe(scope.resolveSync(Connection));
  expect(connect).toHaveBeenCalledOnce();
});

test('a consumer that turns out to have a `then` is refused', async () => {
  const make = vi.fn((_: Connection): object => ({}));
  const scope = await warmUp(
    withConnection().addScoped('query', { inject: [Connection], useFactory: make }),
    'query',
  );
  // oxlint-disable-next-line unicorn/no-thenable -- that is the case
  make.mockReturnValueOnce({ then: (resolve: (value: number) => void) => resolve(1) });
  expect((await errorOf(scope.resolve('query'))).message).toContain('resolveSync');
});

test('a closing scope serves the lazy handle of the consumer that it is waiting for', async () => {
  class Report {
    readonly clock: Clock;
    constructor(_: Connection, clock: Lazy<Clock>) {
      this.clock = clock.getSync();
    }
  }
  const di = withConnection()
    .addScoped(Clock)
    .addScoped(Report, { inject: [Connection, lazy(Clock)] });
  const scope = await warmUp(di, Report);
  const [report] = await Promise.all([scope.resolve(Report), scope.close()]);
  expect(report.clock).toBeInstanceOf(Clock);
});

test('a caller inside another factory and one outside each get what they asked for', async () => {
  let scope: Scope | undefined = undefined;
  let asked: Promise<Connection> | undefined;
  const prefetch = () => (asked = scope?.resolve(Connection));
  const di = withConnection()
    .addScoped('prefetch', {
      useFactory: vi.fn(() => (void prefetch(), 1)).mockResolvedValueOnce(1 as never),
    })
    .addScoped(Users, {
      inject: ['prefetch', Connection],
      useFactory: (_, connection) => new Users(connection),
    });
  scope = await warmUp(di, Users);
  const users = await scope.resolve(Users);
  expect(users).toBeInstanceOf(Users);
  expect(await asked).toBe(users.connection);
});

test('a result of another class than the earlier ones has its markers injected and is cleaned up', async () => {
  class Audited {
    dispose = vi.fn();
    async now(clock = Dependency(Clock)) {
      return clock;
    }
  }
  const connect = vi.fn(async () => new Connection());
  const scope = await warmUp(withConnection(connect).addScoped(Clock), Connection);
  const audited = new Audited();
  connect.mockResolvedValueOnce(audited);
  await scope.resolve(Connection);
  expect(await audited.now()).toBe(scope.resolveSync(Clock));
  await scope.close();
  expect(audited.dispose).toHaveBeenCalledOnce();
});

test('a factory that waits only now and then does so beside the others', async () => {
  const { passed, open } = gate<Connection>();
  const connect = vi.fn(async () => new Connection());
  const cachedClock = vi.fn((): Clock | Promise<Clock> => new Clock());
  const di = withConnection(connect).addScoped(Clock, { useFactory: () => cachedClock() });
  const scope = await warmUp(
    di.addScoped('both', { inject: [Connection, Clock], useFactory: (...both) => both }),
    'both',
  );
  connect.mockReturnValueOnce(passed);
  cachedClock.mockImplementationOnce(async () => (open(new Connection()), new Clock()));
  expect(await scope.resolve('both')).toEqual([new Connection(), new Clock()]);
});

test('callers share the failure of a consumer that needs only the first of two async providers', async () => {
  const make = vi.fn((connection: Connection) => new Users(connection));
  const di = withConnection()
    .addScoped(Users, { inject: [Connection], useFactory: make })
    .addScoped(Clock, { useFactory: () => turn().then(() => new Clock()) })
    .addScoped('both', { inject: [Users, Clock], useFactory: (...both) => both });
  const scope = await warmUp(di, 'both');
  make.mockClear().mockImplementationOnce(() => {
    throw new Error('no');
  });
  await Promise.all([errorOf(scope.resolve('both')), errorOf(scope.resolve(Users))]);
  expect(make).toHaveBeenCalledOnce();
});

test('a factory that first waits when its graph is hot delays no consumer of another', async () => {
  const { passed, open } = gate<Clock>();
  const cachedClock = vi.fn((): Clock | Promise<Clock> => new Clock());
  const built = vi.fn();
  class Watched {
    constructor(_: Connection) {
      built();
    }
  }
  const di = withConnection()
    .addScoped(Watched, { inject: [Connection] })
    .addScoped(Clock, { useFactory: () => cachedClock() })
    .addScoped('both', { inject: [Watched, Clock], useFactory: (...both) => both });
  const scopes = [await warmUp(di, 'both'), di.scope()];
  built.mockClear();
  cachedClock.mockReturnValue(passed);
  const resolving = Promise.all(scopes.map((scope) => scope.resolve('both')));
  await turn();
  expect(built).toHaveBeenCalledTimes(2);
  open(new Clock());
  await resolving;
});

const touchy = () => new Proxy({}, { has: (_, name) => (name as string).startsWith('x') });
class Touchy {
  constructor() {
    return touchy();
  }
}

test.each([{ useFactory: touchy }, { useClass: Touchy }])(
  'a proxy that throws when asked about a symbol is served (%#)',
  async (options) => {
    const scope = await warmUp(new DependencyConfigurator().addScoped(Clock, options), Clock);
    expect('x' in scope.resolveSync(Clock)).toBe(true);
  },
);
