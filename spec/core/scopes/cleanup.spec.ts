import { Dependency, DependencyConfigurator, token } from 'scopewire';
import { describe, expect, test, vi } from 'vitest';
import { aggregateOf } from '../../support/core.js';

const Thing = token<object>('Thing');
const failure = new Error('the work failed');

async function scopeWith(options: object) {
  const scope = new DependencyConfigurator().addScoped(Thing, options).scope();
  await scope.resolve(Thing);
  return scope;
}

describe('an instance is cleaned up by', () => {
  const disposers = [Symbol.asyncDispose, Symbol.dispose, 'dispose'];

  test.each([0, 1, 2])('the first disposer that it has, and no other (%i)', async (first) => {
    const called: unknown[] = [];
    const thing: Record<PropertyKey, unknown> = {};
    for (const name of disposers.slice(first)) {
      thing[name] = function (this: unknown) {
        called.push(name, this);
      };
    }
    await (await scopeWith({ useFactory: () => thing })).close();
    expect(called).toEqual([disposers[first], thing]);
  });

  test('the dispose option or its generator, in place of its own disposer', async () => {
    const [thing, dispose] = [{ dispose: vi.fn() }, vi.fn()];
    await (await scopeWith({ useFactory: () => thing, dispose })).close();
    await (await scopeWith({ useFactory: () => thing, dispose: false })).close();
    await (
      await scopeWith({
        *useGenerator() {
          yield thing;
          dispose(thing);
        },
      })
    ).close();
    expect(dispose.mock.calls).toEqual([[thing], [thing]]);
    expect(thing.dispose).not.toHaveBeenCalled();
  });

  test('nothing, if its dispose member is not a function', async () => {
    await expect(
      (await scopeWith({ useFactory: () => ({ dispose: true }) })).close(),
    ).resolves.toBeUndefined();
  });

  test('a disposer that its init gave it', async () => {
    const dispose = vi.fn();
    await (
      await scopeWith({ useFactory: () => ({}), init: (thing: object) => Object.assign(thing, { dispose }) })
    ).close();
    expect(dispose).toHaveBeenCalledOnce();
  });
});

describe.each([
  [
    'sync',
    (onError: (error: unknown) => void) =>
      function* () {
        try {
          yield {};
        } catch (error) {
          onError(error);
        }
      },
  ],
  [
    'async',
    (onError: (error: unknown) => void) =>
      async function* () {
        try {
          yield {};
        } catch (error) {
          onError(error);
        }
      },
  ],
])('a generator (%s)', (_, catching) => {
  test("gets the work's error at its yield, and none without one", async () => {
    const onError = vi.fn();
    await (await scopeWith({ useGenerator: catching(onError) })).close();
    await (await scopeWith({ useGenerator: catching(onError) })).close({ error: failure });
    expect(onError.mock.calls).toEqual([[failure]]);
  });

  test('has not failed if it rethrows the error, but has if it throws another', async () => {
    const rethrowing = await scopeWith({
      useGenerator: catching((error) => {
        throw error;
      }),
    });
    await rethrowing.close({ error: failure });
    const failing = await scopeWith({ useGenerator: catching(() => JSON.parse('{')) });
    expect((await aggregateOf(failing.close({ error: failure }))).errors).toEqual([
      failure,
      expect.any(SyntaxError),
    ]);
  });

  test('cannot swallow the error of run', async () => {
    const di = new DependencyConfigurator().addScoped(Thing, { useGenerator: catching(() => {}) });
    await expect(di.run((_ = Dependency(Thing)) => Promise.reject(failure))).rejects.toBe(failure);
  });

  test("in a child scope gets the parent's error", async () => {
    const onError = vi.fn();
    const parent = new DependencyConfigurator().addScoped(Thing, { useGenerator: catching(onError) }).scope();
    await parent.scope().resolve(Thing);
    await parent.close({ error: failure });
    expect(onError).toHaveBeenCalledExactlyOnceWith(failure);
  });
});

test('a generator that yields twice is reported, and its finally block runs', async () => {
  const released = vi.fn();
  const scope = await scopeWith({
    *useGenerator() {
      try {
        yield {};
        yield {};
      } finally {
        released();
      }
    },
  });
  expect((await aggregateOf(scope.close())).errors).toMatchObject([
    { code: 'INVALID_PROVIDER', path: ['Thing'] },
  ]);
  expect(released).toHaveBeenCalledOnce();
});

describe('failing cleanups', () => {
  const [first, second] = [new Error('first'), new Error('second')];
  function configured() {
    const dispose = vi.fn();
    const di = new DependencyConfigurator().addScoped('a', { useFactory: () => 1, dispose });
    di.addScoped('b', { inject: ['a'], useFactory: () => 2, dispose: () => Promise.reject(second) });
    di.addScoped('c', {
      inject: ['b'],
      useFactory: () => 3,
      dispose: () => {
        throw first;
      },
    });
    return { di, dispose };
  }

  test('do not stop the rest, and come back together, from child scopes too', async () => {
    const { di, dispose } = configured();
    const parent = di.scope();
    parent.resolveSync('b');
    parent.scope().resolveSync('c');
    expect((await aggregateOf(parent.close())).errors).toEqual([first, second, second]);
    expect(dispose).toHaveBeenCalledTimes(2);
  });

  test("do not hide the work's own error", async () => {
    const error = await aggregateOf(configured().di.run((_ = Dependency('c')) => Promise.reject(failure)));
    expect(error.errors).toEqual([failure, first, second]);
    expect(error.message).toContain(failure.message);
  });

  test('fail a run that had succeeded', async () => {
    expect((await aggregateOf(configured().di.run((_ = Dependency('b')) => 'done'))).errors).toEqual([
      second,
    ]);
  });
});
