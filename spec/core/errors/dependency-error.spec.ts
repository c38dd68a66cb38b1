import { inspect } from 'node:util';
import { DependencyConfigurator, Scope, value, withArgs } from 'scopewire';
import { expect, test } from 'vitest';
import { errorOf, thrownBy } from '../../support/core.js';

class Pool {}
class Users {
  static inject = [Pool] as const;
  constructor(readonly pool: Pool) {}
}

test('it is an Error with a code, a path, and a message of what, where and what to do', () => {
  const error = thrownBy(() => new DependencyConfigurator().addScoped(Users).scope().resolveSync(Users));
  expect(error).toMatchObject({ name: 'DependencyError', code: 'MISSING_PROVIDER', path: ['Users', 'Pool'] });
  expect(error).not.toHaveProperty('cause');
  expect(error.message.split('\n')).toEqual([
    'No provider is registered for Pool.',
    '  Users (scoped) -> Pool',
    expect.stringMatching(/^Register it with/),
  ]);
});

test('its stack leads to the caller, each time', () => {
  const di = new DependencyConfigurator().addSingleton(Users);
  const [firstCaller, secondCaller] = [
    function firstCaller() {
      di.resolveSync(Users);
    },
    function secondCaller() {
      di.resolveSync(Users);
    },
  ];
  expect(thrownBy(firstCaller).stack).toContain('firstCaller');
  expect(thrownBy(secondCaller).stack).toContain('secondCaller');
});

test.each([new Error('refused'), 'refused', undefined, null, Object.create(null), Symbol('refused')])(
  'what user code throws is the cause, wrapped once (%#)',
  async (cause) => {
    const di = new DependencyConfigurator().addSingleton(Users).addSingleton(Pool, {
      useFactory: () => {
        throw cause;
      },
    });
    di.addSingleton('outer', { inject: [Scope], useFactory: async (root) => root.resolve(Users) });
    const error = await errorOf(di.resolve('outer'));
    expect(error).toMatchObject({ code: 'PROVIDER_FAILED', path: ['outer', 'Users', 'Pool'] });
    expect(error.cause).toBe(cause);
  },
);

test('resolve rejects, and never throws', async () => {
  const resolving = new DependencyConfigurator().resolve(Pool);
  expect((await errorOf(resolving)).code).toBe('MISSING_PROVIDER');
});

test('no error prints a registered value, a fixed argument or a chosen case', async () => {
  const secret = 'hunter2';
  const di = new DependencyConfigurator({ checkTypes: true })
    .addSingleton('secret', { useValue: secret })
    .addScopeValue('user');
  di.addSingleton('gappy', {
    inject: ['secret', value(secret), withArgs('gap', secret)],
    useFactory: () => 1,
  });
  di.addSingleton('chosen', { useSelector: { on: 'secret', cases: { a: 'secret' } } });
  const errors = [
    await errorOf(di.resolve('gappy')),
    await errorOf(di.resolve('chosen')),
    await errorOf(di.validate()),
    thrownBy(() => di.addSingleton('secret', { useValue: secret })),
    thrownBy(() => di.addSingleton(Pool, { useValue: secret })),
    thrownBy(() => di.scope().provide('user', secret).provide('user', secret)),
  ];
  expect(inspect(errors, { depth: null, showHidden: true })).not.toContain(secret);
});
