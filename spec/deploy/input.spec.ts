import { runInThisContext } from 'node:vm';
import { transformSync } from 'esbuild';
import { Dependency, token } from 'scopewire';
import type { ServiceType } from 'scopewire/deploy';
import { describe, expect, it } from 'vitest';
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

  it.each([
    ['bound', whole.bind(null)],
    ['bound, with a field', field.bind(null)],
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
    const { call } = await serving({ create: () => ({ list: whole.bind(null), get: get.bind(null) }) });
    expect([(await call('GET /users')).data, (await call('GET /users/7')).data]).toEqual([
      'ada',
      ['7', 'ada'],
    ]);
  });

  it('gets the fields that its type names, and a schema does not stand in for those', async () => {
    const inputs = { list: z.looseObject({}) };
    const { call } = await serving(
      listing(field.bind(null), { inputs, inputFields: { List: ['page'] } }),
      true,
    );
    expect((await call('GET /users?page=2')).data).toEqual(['2', 'ada']);
    expect((await call('GET /users?user=admin')).status).toBe(400);
  });

  it('is warned of by its first request if it is built for each', async () => {
    const { call, warnings } = await serving(listing(whole.bind(null), { lifetime: 'scoped' }));
    expect((await call('GET /users?role=admin')).status).toBe(400);
    expect(warnings).toMatchObject([{ code: 'UNREADABLE_PARAMETERS' }]);
  });

  it('is not one that its class shows, that was compiled down, or that has a property named arguments', async () => {
    class Users {
      async list({ page }) {
        return page;
      }
    }
    const source = 'class Old { async list(input, size = Number(1)) { return input.page; } }';
    const Old = runInThisContext(`${transformSync(source, { target: 'es2016' }).code}; Old`);
    const named = (input) => ({ arguments: input.arguments ?? input.page, text: 'arguments' }).arguments;
    for (const type of [
      listing(new Users().list.bind(null), { class: Users }),
      { methods: ['list'], create: () => new Old() },
      listing(named),
    ])
      expect((await (await serving(type, true)).call('GET /users?page=2')).data).toBe('2');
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
