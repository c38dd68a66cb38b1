// A hot factory is followed by code of its own, and its one waiting caller is served from its promise.
import { Dependency, DependencyConfigurator, lazy, type Lazy, type Scope } from 'scopewire';
import { expect, test, vi } from 'vitest';
import { errorOf } from '../support/core.js';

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
