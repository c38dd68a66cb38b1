// Orders of events that are easy to get wrong, and too rare for a short run over random graphs to be sure to meet.
import { DependencyConfigurator, lazy, type Lazy, Scope, token } from 'scopewire';
import { describe, expect, test } from 'vitest';

function gate() {
  let open!: () => void;
  const opened = new Promise<void>((resolve) => (open = resolve));
  return { open, opened };
}

const lull = () => new Promise((resolve) => setImmediate(resolve));

/** What a promise has come to once nothing else is left to run. */
const outcomeOf = (promise: Promise<unknown>) =>
  Promise.race([promise.catch((error) => error.code), lull().then(() => 'hangs')]);

describe('cleanup order', () => {
  test.each(['while it is built', 'later'])(
    'what a lazy handle gave goes before what that asked its scope for, if used %s',
    async (when) => {
      const log: string[] = [];
      class Connection {
        dispose = () => log.push('connection');
      }
      class Mailer {
        static inject = [Scope] as const;
        constructor(scope: Scope) {
          scope.resolveSync(Connection);
        }
        dispose = () => log.push('mailer');
      }
      class Orders {
        static inject = [lazy(Mailer)] as const;
        constructor(readonly mailer: Lazy<Mailer>) {
          if (when !== 'later') mailer.getSync();
        }
        dispose = () => log.push('orders');
      }
      const scope = new DependencyConfigurator()
        .addScoped(Connection)
        .addScoped(Mailer)
        .addScoped(Orders)
        .scope();

      scope.resolveSync(Orders).mailer.getSync();
      await scope.close();

      expect(log).toEqual(['orders', 'mailer', 'connection']);
    },
  );
});

describe('a constructor that calls back into a closing scope', () => {
  class Clock {}
  const Connection = token<string>('Connection');

  test('is served when the close is waiting for it', async () => {
    class Orders {
      static inject = [Scope, Connection] as const;
      readonly clock: Clock;
      constructor(scope: Scope, _connection: string) {
        this.clock = scope.resolveSync(Clock);
      }
    }
    const di = new DependencyConfigurator().addScoped(Clock).addScoped(Orders);
    di.addScoped(Connection, { useFactory: async () => 'connected' });
    const scope = di.scope();

    const [orders] = await Promise.all([scope.resolve(Orders), scope.close()]);

    expect(orders.clock).toBeInstanceOf(Clock);
  });

  test('is served when a held child needs it', async () => {
    class Cart {
      static inject = [Scope] as const;
      readonly clock: Clock;
      constructor(scope: Scope) {
        this.clock = scope.resolveSync(Clock);
      }
    }
    const di = new DependencyConfigurator().addScoped(Clock).addScoped(Cart, { level: 'session' });
    const session = di.scope({ level: 'session' });
    const request = session.scope();
    const release = request.hold();
    const closed = session.close();

    expect(request.resolveSync(Cart).clock).toBeInstanceOf(Clock);
    release();
    await closed;
  });
});

describe('a cycle', () => {
  test('is found through a plain function that calls a captured scope and returns its promise', async () => {
    const [First, Second] = [token('First'), token('Second')];
    const { open, opened } = gate();
    const di = new DependencyConfigurator();
    const scope = di.scope();
    // Kept out of the factory's own source, where the container would see it.
    const askForSecond = () => scope.resolve(Second);
    di.addScoped(First, { useFactory: () => askForSecond() });
    di.addScoped(Second, {
      inject: [Scope],
      useFactory: async (own) => opened.then(() => own.resolve(First)),
    });

    const first = scope.resolve(First);
    open();

    expect(await outcomeOf(first)).toBe('CYCLE');
  });

  test('through two factories does not have them start each other for ever', async () => {
    let calls = 0;
    const askForBoth = async (scope: Scope) => {
      if (++calls > 100) throw new Error('endless');
      await lull();
      return scope.resolve('both');
    };
    const di = new DependencyConfigurator()
      .addScoped('left', { inject: [Scope], useFactory: askForBoth })
      .addScoped('right', { inject: [Scope], useFactory: askForBoth })
      .addScoped('both', { inject: ['left', 'right'], useFactory: (left, right) => [left, right] });
    const scope = di.scope();

    await expect(scope.resolve('both')).rejects.toMatchObject({ code: 'CYCLE' });
    await scope.close();

    expect(calls).toBeLessThan(10);
  });
});

test('a factory that returns its dependency after the close timed out does not get it cleaned up twice', async () => {
  let cleanups = 0;
  class Connection {
    dispose = () => cleanups++;
  }
  const { open, opened } = gate();
  const di = new DependencyConfigurator().addScoped(Connection);
  di.addScoped('checked', {
    inject: [Connection],
    useFactory: (connection) => opened.then(() => connection),
  });
  const scope = di.scope();

  const checked = scope.resolve('checked');
  await expect(scope.close({ timeout: 0 })).rejects.toThrow(AggregateError);
  open();

  expect([await outcomeOf(checked), cleanups]).toEqual(['SCOPE_CLOSED', 1]);
});

test('a singleton that is retried at once is not cleaned up with what its failed attempt left', async () => {
  class Connection {
    isOpen = true;
    dispose = () => (this.isOpen = false);
  }
  const given: Connection[] = [];
  class Pool {
    static inject = [Connection] as const;
    constructor(connection: Connection) {
      if (given.push(connection) === 1) throw new Error('not yet');
    }
  }
  const di = new DependencyConfigurator().addTransient(Connection).addSingleton(Pool);

  expect(() => di.resolveSync(Pool)).toThrow('not yet');
  di.resolveSync(Pool);
  await lull();

  expect(given.map((connection) => connection.isOpen)).toEqual([false, true]);
});

test('two callers that wait for a dependency share one attempt at its consumer', async () => {
  let attempts = 0;
  const di = new DependencyConfigurator().addScoped('connection', { useFactory: async () => 'connected' });
  di.addScoped('orders', {
    inject: ['connection'],
    useFactory: () => {
      throw new Error(`attempt ${++attempts}`);
    },
  });
  const scope = di.scope();

  const causes = [1, 2].map(() => scope.resolve('orders').catch((error) => error.cause.message));

  expect(await Promise.all(causes)).toEqual(['attempt 1', 'attempt 1']);
});
