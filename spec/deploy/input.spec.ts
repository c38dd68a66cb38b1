import { runInThisContext } from 'node:vm';
import { transformSync } from 'esbuild';
import { Dependency, injected, token } from 'scopewire';
import type { ServiceType } from 'scopewire/deploy';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import * as z from 'zod';
import { wire } from '../transform/support/project.js';
import { echoing, newRegistry, start, withServer } from './support.js';

const User = token<string>('User');
const pageSize = (size: number) => size;
const inject = (key: typeof User) => Dependency(key);

function serving(type: ServiceType, strict = false) {
  const registry = newRegistry().addServiceType('user', type).addService('user');
  registry.di.addScoped(User, { useFactory: () => 'ada' });
  return start(registry, withServer('', 'published-services: [user]'), undefined, { strict });
}
const listing = (list: unknown, more: ServiceType = {}) => ({
  methods: ['list'],
  create: () => ({ list }),
  ...more,
});

describe('a method whose parameters cannot be read', () => {
  const whole = async (user = Dependency(User)) => user;
  const field = async ({ page, user = Dependency(User) }) => [page, user];
  const key = 'user';
  const hidden = (fn) => new Proxy(fn, {});

  it.each([
    ['a bound wrapper', ((...args: [never]) => whole(...args)).bind(null)],
    ['a bound proxy', new Proxy(field, {}).bind(null)],
    ['a wrapper with a list', injected([User], (_user, ...args: [never]) => whole(...args))],
    ['a wrapper that names the first', (first: never, ...rest: []) => whole(first, ...rest)],
    ['a proxy', new Proxy(field, {})],
    ['a rest wrapper', (...args: [never]) => whole(...args)],
    [
      'a wrapper of arguments',
      function (this: unknown, _first: unknown) {
        return Reflect.apply(whole, this, arguments).then(String);
      },
    ],
    [
      'a spread of arguments',
      function () {
        return whole(...(arguments as never as []));
      },
    ],
    ['a computed key', async ({ [key]: user = Dependency(User) }) => user],
  ])('gets no input that might fill a marker: %s', async (_name, list) => {
    const { call, warnings } = await serving(listing(list));
    expect(warnings).toMatchObject([{ code: 'UNREADABLE_PARAMETERS', path: ['user', 'list'] }]);
    expect(await call('GET /users?user=admin')).toMatchObject({
      status: 400,
      error: { fields: [{ field: 'user' }] },
    });
    expect(warnings).toHaveLength(1);
    await expect(serving(listing(list), true)).rejects.toThrow('cannot be read');
  });

  it('still has its markers filled, and the parameters of its path', async () => {
    const get = async ({ id, user = Dependency(User) }) => [id, user];
    const { call } = await serving({ create: () => ({ list: hidden(whole), get: hidden(get) }) });
    expect([(await call('GET /users')).data, (await call('GET /users/7')).data]).toEqual([
      'ada',
      ['7', 'ada'],
    ]);
  });

  it('gets the fields that its type names, and a schema does not stand in for those', async () => {
    const inputs = { list: z.looseObject({}) };
    const { call } = await serving(listing(hidden(field), { inputs, inputFields: { List: ['page'] } }), true);
    expect((await call('GET /users?page=2')).data).toEqual(['2', 'ada']);
    expect((await call('GET /users?user=admin')).status).toBe(400);
  });

  it('is warned of by its first request if it is built for each', async () => {
    const { call, warnings } = await serving(listing(hidden(whole), { lifetime: 'scoped' }));
    expect((await call('GET /users?role=admin')).status).toBe(400);
    expect(warnings).toMatchObject([{ code: 'UNREADABLE_PARAMETERS' }]);
  });

  it('is not one that its class shows, that was compiled down, or that has arguments which are not its own', async () => {
    class Users {
      async list({ page }) {
        return page;
      }
    }
    const source = 'class Old { async list(input, size = Number(1)) { return input.page; } }';
    const Old = runInThisContext(`${transformSync(source, { target: 'es2016' }).code}; Old`);
    const named = (input) => ({ arguments: input.arguments ?? input.page, text: 'arguments' }).arguments;
    const inner = (input) =>
      (function (_page) {
        return arguments[0];
      })(input.page);
    for (const type of [
      listing(inner),
      listing(hidden(new Users().list.bind(null)), { class: Users }),
      { methods: ['list'], create: () => new Old() },
      listing(named),
    ])
      expect((await (await serving(type, true)).call('GET /users?page=2')).data).toBe('2');
  });
});

describe('a method whose leading parameters are filled', () => {
  const plain = async (_db: unknown, { page } = { page: '1' }, user = Dependency(User)) => [page, user];
  const whole = async (_db: unknown, user = Dependency(User)) => user;
  const field = async (_db: unknown, { page, user = Dependency(User) }) => [page, user];

  describe.each([
    ['bind', (fn) => fn.bind(null, 'db')],
    ['bind, twice', (fn) => fn.bind({}).bind(null, 'db')],
    ['injected', (fn) => injected([User], fn)],
    ['injected, around bind', (fn) => injected([User], fn.bind(null))],
  ])('by %s', (_name, fill) => {
    const get = async (fn, query: string, lifetime?: 'scoped') => {
      const type = { methods: ['list'], lifetime, create: () => ({ list: fill(fn) }) };
      return (await serving(type, true)).call(`GET /users${query}`);
    };

    it.each([undefined, 'scoped' as const])('gets its input, but not for a marker (%s)', async (lifetime) => {
      expect((await get(plain, '?page=2', lifetime)).data).toEqual(['2', 'ada']);
      expect((await get(whole, '?role=admin', lifetime)).data).toBe('ada');
      expect((await get(field, '?page=2', lifetime)).data).toEqual(['2', 'ada']);
      expect((await get(field, '?user=admin', lifetime)).status).toBe(400);
    });
  });

  it('takes any call in a bound function for a possible marker, since one would work there', async () => {
    const current = () => Dependency(User);
    const list = async ({ since = new Date(0), user = current() }) => [since, user];
    const { call, warnings } = await serving(listing(list.bind(null)));
    expect(warnings).toMatchObject([{ code: 'AMBIGUOUS_DEFAULT' }]);
    expect((await call('GET /users?since=1')).data).toEqual(['1', 'ada']);
    expect((await call('GET /users?user=admin')).status).toBe(400);
  });

  it('is read anew when a later request is given another', async () => {
    const lists = [field, whole];
    const create = () => ({ list: (lists.shift() as Function).bind(null, 'db') });
    const { call } = await serving({ methods: ['list'], lifetime: 'scoped', create });
    expect((await call('GET /users?page=2')).data).toEqual(['2', 'ada']);
    expect((await call('GET /users?role=admin')).data).toBe('ada');
  });

  it('may be one that the container has injected, bound to its instance', async () => {
    class Users {
      async list({ page, user = Dependency(User) }) {
        return [page, user];
      }
    }
    const registry = newRegistry().addService('user');
    registry.di.addSingleton(User, { useValue: 'ada' }).addSingleton(Users);
    const users = await registry.di.resolve(Users);
    registry.addServiceType('user', listing(users.list.bind(users)));
    const { call, warnings } = await start(registry, withServer('', 'published-services: [user]'));
    expect([(await call('GET /users?page=2')).data, warnings]).toEqual([['2', 'ada'], []]);
    expect((await call('GET /users?user=admin')).status).toBe(400);
  });

  it('gets no input where there is no inspector to see through bind', async () => {
    const builtin = vi.spyOn(process, 'getBuiltinModule').mockReturnValue(undefined);
    onTestFinished(() => builtin.mockRestore());
    const { call, warnings } = await serving(listing(whole.bind(null, 'db')));
    expect(warnings).toMatchObject([{ code: 'UNREADABLE_PARAMETERS' }]);
    expect((await call('GET /users?role=admin')).status).toBe(400);
  });
});

describe('a default that is a call', () => {
  const list = async ({ limit = pageSize(20), user = inject(User) }) => [limit, user];

  it('is warned of at the start, by name', async () => {
    const { call, warnings } = await serving(listing(list));
    expect(warnings).toMatchObject([
      { code: 'AMBIGUOUS_DEFAULT', message: expect.stringMatching(/"limit" or "user".*inputFields/) },
    ]);
    expect((await call('GET /users?limit=5')).status).toBe(400);
    await expect(serving(listing(list), true)).rejects.toThrow('(AMBIGUOUS_DEFAULT)');
  });

  it('is input where the type says so, and only there', async () => {
    const { call } = await serving(listing(list, { inputFields: { list: ['limit'] } }), true);
    expect((await call('GET /users?limit=5')).data).toEqual(['5', 'ada']);
    expect((await call('GET /users?user=admin')).status).toBe(400);
  });

  it('may be that of the whole parameter', async () => {
    const whole = (input = Object({ page: 1 })) => input;
    expect((await serving(listing(whole))).warnings).toMatchObject([{ code: 'AMBIGUOUS_DEFAULT' }]);
    const { call } = await serving(listing(whole, { inputFields: { list: ['page'] } }), true);
    expect((await call('GET /users?page=2')).data).toEqual({ page: '2' });
  });

  /* oxlint-disable typescript/no-useless-default-assignment -- it takes a marker for dead code */
  it.each([
    async ({ user = Dependency(User) }) => user,
    async ({ user = Dependency(User).length }) => user,
    async ({ user = Dependency() }) => user,
    async (user = Dependency(User)) => user,
    async ({ user } = { user: Dependency(User) }) => user,
  ])('is never input where it names Dependency, whatever the type says: %#', async (marked) => {
    const { call } = await serving(listing(marked, { inputFields: { list: ['user'] } }), true);
    expect((await call('GET /users?user=admin')).text).not.toContain('admin');
  });

  it('is told from a marker by the transform, which does not take a helper for input', async () => {
    const { Users } = wire(`
      const pageSize = (size: number) => Math.min(size, 100);
      const inject = (key) => Dependency(key);
      export class Users {
        async list({ limit = pageSize(20) }) { return limit; }
        async create({ user = inject('user') }) { return user; }
      }`);
    const { call, warnings } = await serving({
      class: Users,
      create: () => new Users(),
      expose: ['list', 'create'],
    });
    expect([(await call('GET /users?limit=5')).data, (await call('GET /users')).data]).toEqual(['5', 20]);
    expect((await call('POST /users', { user: 'admin' })).status).toBe(400);
    expect(warnings).toMatchObject([{ code: 'AMBIGUOUS_DEFAULT', path: ['user', 'create'] }]);
  });

  it('is named in inputFields by a method that exists, in a list', async () => {
    await expect(serving(listing(list, { inputFields: { lsit: [] } }))).rejects.toThrow(
      'Did you mean "list"?',
    );
    expect(() => serving(listing(list, { inputFields: { list: 'limit' as never } }))).toThrow(
      'a list of names',
    );
  });
});

describe('a field with two values', () => {
  it.each([
    ['PUT /users/7?tenant=mine', { tenant: 'theirs' }, 'tenant'],
    ['PUT /users/7?tenant=mine', { tenant: ['mine'] }, 'tenant'],
    ['PUT /users/7?tenant=null', { tenant: null }, 'tenant'],
    ['PUT /users/7?id=8', { id: 8 }, 'id'],
    ['PUT /users/7?id=8', undefined, 'id'],
    ['PUT /users/7', { id: 8 }, 'id'],
  ])('is a 400 under strict: %s %j', async (line, body, field) => {
    const { call } = await serving(echoing('update'), true);
    expect(await call(line, body)).toMatchObject({ status: 400, error: { fields: [{ field }] } });
  });

  it('is not one that is the same as text', async () => {
    const { call } = await serving(echoing('update'), true);
    const reply = await call('PUT /users/7?on=true&tag=1&tag=2', { id: 7, on: true, tag: [1, 2] });
    expect(reply.data.input).toEqual({ id: '7', on: true, tag: [1, 2] });
  });

  it('is warned of at the start, once, where a middleware could check the one that loses', async () => {
    class Own {
      list(user = Dependency(User)) {
        return user;
      }
      create() {}
    }
    const guarded = (type: ServiceType, strict = false) => {
      const registry = newRegistry()
        .addMiddlewareType('tenant', () => [])
        .addServiceType('user', { ...type, middlewares: ['tenant'] })
        .addService('user');
      return start(registry, withServer('', 'published-services: [user]'), undefined, { strict });
    };
    const { call, warnings } = await guarded(echoing('create', 'update'));
    expect(warnings).toMatchObject([{ code: 'INPUT_CONFLICT', path: ['user'] }]);
    await call('POST /users?a=1', { a: 2 });
    expect(warnings).toHaveLength(1);
    expect((await guarded({ create: echoing('create').create })).warnings).toMatchObject(
      warnings.map(({ code }) => ({ code })),
    );
    for (const quiet of [
      await guarded({ create: () => ({ list() {} }) }),
      await guarded(echoing('create'), true),
      await guarded({ ...echoing('create'), allowInputConflicts: true }),
      await guarded({ class: Own, expose: ['list', 'create'], create: () => new Own() }),
    ])
      expect(quiet.warnings).toEqual([]);
  });

  it('otherwise has the later, with one warning unless the type allows it', async () => {
    const [usual, allowed] = [
      await serving(echoing('create')),
      await serving({ ...echoing('create'), allowInputConflicts: true }, true),
    ];
    for (const { call } of [usual, usual, allowed])
      expect((await call('POST /users?a=1', { a: 2 })).data.input).toEqual({ a: 2 });
    expect([usual.warnings, allowed.warnings]).toMatchObject([[{ code: 'INPUT_CONFLICT' }], []]);
  });
});
