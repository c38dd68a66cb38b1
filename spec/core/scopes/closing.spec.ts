import { Dependency, DependencyConfigurator, DependencyError, Scope } from 'scopewire';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { aggregateOf, errorOf, gate, isPending, thrownBy, turn } from '../../support/core.js';

class Connection {}

function configured() {
  const [connected, dispose] = [gate(), vi.fn()];
  const di = new DependencyConfigurator();
  di.addScoped(Connection, { useFactory: () => connected.passed.then(() => new Connection()), dispose });
  di.addScoped('quick', { useFactory: () => 'quick', dispose });
  return { di, connected, dispose };
}

afterEach(() => void vi.useRealTimers());

test('close is idempotent, and every caller waits for the same cleanup', async () => {
  const { di, dispose } = configured();
  const cleaned = gate();
  dispose.mockReturnValue(cleaned.passed);
  const scope = di.scope();
  scope.resolveSync('quick');
  const closings = [scope.close(), scope.close(), di.close()];
  expect(await isPending(Promise.race(closings))).toBe(true);
  cleaned.open();
  await Promise.all([...closings, scope.close(), di.close()]);
  expect(dispose).toHaveBeenCalledOnce();
});

test.each(['scope', 'root'])('a closed %s refuses all work', async (which) => {
  const di = configured().di.addSingleton('built', { useValue: 1 });
  const scope = which === 'root' ? di.root : di.scope();
  scope.resolveSync('built');
  await scope.close();
  const errors = [
    await errorOf(scope.resolve('built')),
    await errorOf(scope.run(() => {})),
    thrownBy(() => scope.resolveSync('built')),
    thrownBy(() => scope.scope()),
    thrownBy(() => scope.hold()),
  ];
  expect(new Set(errors.map(({ code }) => code))).toEqual(new Set(['SCOPE_CLOSED']));
  expect(scope.closed).toBe(true);
});

test('it refuses new work at once, waits for a running factory, and cleans up what that made', async () => {
  const { di, connected, dispose } = configured();
  const scope = di.scope();
  const connecting = scope.resolve(Connection);
  const closing = scope.close();
  expect((await errorOf(scope.resolve('quick'))).code).toBe('SCOPE_CLOSED');
  expect(await isPending(closing)).toBe(true);
  connected.open();
  await closing;
  expect(dispose).toHaveBeenCalledExactlyOnceWith(await connecting);
});

test('a running factory may still call back, and so may its markers', async () => {
  const { di, connected } = configured();
  di.addScoped('late', {
    inject: [Scope],
    useFactory: (own) => connected.passed.then(() => own.resolve('quick')),
  });
  di.addScoped('marked', {
    useFactory: (_ = Dependency(Connection), quick = String(Dependency('quick'))) => quick,
  });
  const scope = di.scope();
  const results = Promise.all([scope.resolve('late'), scope.resolve('marked'), scope.close()]);
  connected.open();
  expect(await results).toEqual(['quick', 'quick', undefined]);
});

test('a function that waited for a dependency never runs with one that is cleaned up', async () => {
  const { di, connected, dispose } = configured();
  const scope = di.scope();
  const calling = scope.resolveSync((_ = Dependency(Connection)) => dispose.mock.calls.length)();
  const closing = scope.close();
  connected.open();
  expect(await calling.catch((error: DependencyError) => error.code)).toBeOneOf([0, 'SCOPE_CLOSED']);
  await closing;
});

test('a constructor that closes its own scope is still cleaned up', async () => {
  const dispose = vi.fn();
  class Quitter {
    static inject = [Scope] as const;
    closing: Promise<void>;
    constructor(scope: Scope) {
      this.closing = scope.close();
    }
  }
  await new DependencyConfigurator().addScoped(Quitter, { dispose }).scope().resolveSync(Quitter).closing;
  expect(dispose).toHaveBeenCalledOnce();
});

test('a cleanup may close a child scope that its instance opened', async () => {
  const { di, dispose } = configured();
  di.addScoped('worker', { inject: [Scope], useFactory: (own) => own.scope() });
  await di.run((worker = Dependency<Scope>('worker')) => worker.resolve('quick'));
  expect(dispose).toHaveBeenCalledOnce();
});

test('closing a child leaves its parent and siblings open', async () => {
  const parent = configured().di.scope();
  const [first, second] = [parent.scope(), parent.scope()];
  await first.close();
  expect([first.closed, second.closed, parent.closed]).toEqual([true, false, false]);
});

test('await using closes the container, which then refuses registrations', async () => {
  const { di, dispose } = configured();
  {
    await using held = di;
    held.scope().resolveSync('quick');
  }
  expect(dispose).toHaveBeenCalledOnce();
  expect(thrownBy(() => di.addScoped('late', { useFactory: () => 1 })).code).toBe('SCOPE_CLOSED');
});

describe('work under run or a hold', () => {
  test("goes on resolving while a parent's close waits, and is committed", async () => {
    const { di, connected } = configured();
    const commit = vi.fn();
    di.addSingleton('pool', { useFactory: async () => 'pool' }).addScoped('tx', {
      inject: ['pool'],
      useFactory: (pool) => pool,
      commit,
    });
    const running = di.run(async (scope = Dependency(Scope)) => {
      await connected.passed;
      return [
        scope.closed,
        scope.signal.aborted,
        await scope.resolve('tx'),
        await scope.run((quick = Dependency('quick')) => quick),
      ];
    });
    const closing = di.close();
    expect(await isPending(closing)).toBe(true);
    expect((await errorOf(di.run(() => {}))).code).toBe('SCOPE_CLOSED');
    connected.open();
    expect(await running).toEqual([false, false, 'pool', 'quick']);
    await closing;
    expect(commit).toHaveBeenCalledOnce();
  });

  test('keeps the scope open until every hold is released, each counting once', async () => {
    const scope = configured().di.scope();
    const [first, second] = [scope.hold(), scope.hold()];
    const closing = scope.close();
    first();
    first();
    expect(await isPending(closing)).toBe(true);
    expect(scope.resolveSync('quick')).toBe('quick');
    second();
    await closing;
  });

  test('keeps a child scope of its own open too', async () => {
    const { di, connected } = configured();
    const running = di.run(async (scope = Dependency(Scope)) => {
      await using child = scope.scope();
      await connected.passed;
      return await child.resolve('quick');
    });
    const closing = di.close();
    await turn();
    connected.open();
    expect(await running).toBe('quick');
    await closing;
  });
});

describe('past the timeout', () => {
  test('close aborts the signal, cleans up anyway, and reports what was running', async () => {
    const { di, dispose } = configured();
    const [finished, commit] = [gate(), vi.fn()];
    let signal: AbortSignal | undefined;
    di.addScoped('tx', { inject: ['quick'], useFactory: () => 1, commit });
    const running = di.run(function importOrders(scope = Dependency(Scope), _ = Dependency('tx')) {
      signal = scope.signal;
      return finished.passed;
    });
    di.scope()
      .scope()
      .hold(() => 'GET /orders');
    const error = await aggregateOf(di.close({ timeout: 1 }));
    expect(error.errors).toHaveLength(1);
    expect(error.message).toContain('importOrders');
    expect(error.message).toContain('GET /orders');
    expect([signal?.aborted, di.signal.aborted, dispose.mock.calls.length]).toEqual([true, true, 1]);
    finished.open();
    expect((await errorOf(running)).code).toBe('SCOPE_CLOSED');
    expect(commit).not.toHaveBeenCalled();
  });

  test('what a factory makes too late is cleaned up, and handed to nobody', async () => {
    const { di, connected, dispose } = configured();
    const useFactory = vi.fn();
    const scope = di.addScoped('user', { inject: [Connection], useFactory }).scope();
    const resolving = errorOf(scope.resolve('user'));
    expect((await aggregateOf(scope.close({ timeout: 0 }))).message).toContain('Connection');
    connected.open();
    expect((await resolving).code).toBe('SCOPE_CLOSED');
    await turn();
    expect([dispose.mock.calls.length, useFactory.mock.calls.length]).toEqual([1, 0]);
  });

  test('a singleton made too late is cleaned up too', async () => {
    const { di, connected, dispose } = configured();
    const resolving = errorOf(
      di.addSingleton('pool', { useFactory: () => connected.passed, dispose }).resolve('pool'),
    );
    await aggregateOf(di.close({ timeout: 0 }));
    connected.open();
    expect((await resolving).code).toBe('SCOPE_CLOSED');
    await turn();
    expect(dispose).toHaveBeenCalledOnce();
  });

  test('the default is 30 seconds, and no timer is left behind', async () => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    const { di } = configured();
    const [stuck, released] = [di.scope(), di.scope()];
    stuck.hold();
    const release = released.hold();
    const closing = aggregateOf(stuck.close());
    const closed = released.close();
    release();
    await closed;
    await vi.advanceTimersByTimeAsync(29_999);
    expect([await isPending(closing), vi.getTimerCount()]).toEqual([true, 1]);
    await vi.advanceTimersByTimeAsync(1);
    await closing;
  });

  test('a second close with a shorter timeout does not wait for the first', async () => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    const scope = configured().di.scope();
    scope.hold();
    const closings = Promise.allSettled([scope.close(), scope.close({ timeout: 10 })]);
    await vi.advanceTimersByTimeAsync(10);
    expect(await isPending(closings)).toBe(false);
  });

  test('a label that throws does not stop the close', async () => {
    const { di, dispose } = configured();
    const scope = di.scope();
    scope.resolveSync('quick');
    scope.hold(() => JSON.parse('{'));
    await aggregateOf(scope.close({ timeout: 0 }));
    expect(dispose).toHaveBeenCalledOnce();
  });
});

test.each([-1, Number.NaN])('a timeout of %d is refused, and the scope stays open', async (timeout) => {
  const scope = configured().di.scope();
  expect((await errorOf(scope.close({ timeout }))).message).toContain('milliseconds');
  expect(scope.closed).toBe(false);
});

test("a singleton's method can serve running work while the container drains", async () => {
  class Audit {
    async record(quick = Dependency('quick')) {
      return quick;
    }
  }
  const { di, connected } = configured();
  const running = di
    .addSingleton(Audit)
    .run((audit = Dependency(Audit)) => connected.passed.then(() => audit.record()));
  const closing = di.close();
  connected.open();
  expect(await running).toBe('quick');
  await closing;
});

test('a cleanup may call a method of its instance that takes a singleton with a marker', async () => {
  const flushed = vi.fn();
  class Buffer {
    async flush(sink = Dependency('sink')) {
      flushed(sink);
    }
    dispose() {
      return this.flush();
    }
  }
  const di = new DependencyConfigurator().addSingleton('sink', { useValue: 'log' }).addScoped(Buffer);
  await di.run((buffer = Dependency(Buffer)) => buffer.flush());
  expect(flushed.mock.calls).toEqual([['log'], ['log']]);
});
