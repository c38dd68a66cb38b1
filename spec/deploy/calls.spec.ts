import { Dependency, token } from 'scopewire';
import { ServiceError, type ServiceType } from 'scopewire/deploy';
import { ExpressRequest } from 'scopewire/express';
import { describe, expect, it, vi } from 'vitest';
import * as z from 'zod';
import { echoing, newRegistry, start, withServer } from './support.js';

function serving(type: ServiceType, yaml = '', registry = newRegistry()) {
  return start(
    registry.addServiceType('user', type).addService('user'),
    withServer(yaml, 'published-services: [user]'),
  );
}
const throwing = (error: unknown) => serving({ create: () => ({ list: () => Promise.reject(error) }) });

describe('the input', () => {
  it('is the query, then the body, then the path, later winning', async () => {
    const { call } = await serving(echoing('update'));
    const reply = await call('PUT /users/a%2Fb?id=query&name=query&tag=1&tag=2', {
      id: 'body',
      name: 'body',
    });
    expect(reply.data.input).toEqual({ id: 'a/b', name: 'body', tag: ['1', '2'] });
  });

  it('keeps __proto__ as data, from the query and from the body', async () => {
    const create = () => ({
      create: (input) => [Object.entries(input), Object.getPrototypeOf(input) === Object.prototype],
    });
    const { call } = await serving({ create });
    expect((await call('POST /users?__proto__=x')).data).toEqual([[['__proto__', 'x']], true]);
    expect((await call('POST /users', '{"__proto__":{"admin":true}}')).data).toEqual([
      [['__proto__', { admin: true }]],
      true,
    ]);
    expect({}).not.toHaveProperty('admin');
  });

  it('has every key of a long query', async () => {
    const { call } = await serving(echoing('list'));
    expect((await call(`GET /users?${'a=1&'.repeat(1500)}last=1`)).data.input.last).toBe('1');
  });

  it('is what its schema makes of it, or a 400 with the fields at fault', async () => {
    const schema = z
      .object({ age: z.coerce.number(), tags: z.array(z.string()).default([]) })
      .refine(async () => true);
    const { call } = await serving({ ...echoing('create'), inputs: { Create: schema } });
    expect((await call('POST /users?age=7', { extra: 1 })).data.input).toEqual({ age: 7, tags: [] });
    expect(await call('POST /users', { age: 'old', tags: [1] })).toMatchObject({
      status: 400,
      error: {
        code: 'INVALID_INPUT',
        fields: [{ field: 'age', message: expect.any(String) }, { field: 'tags.0' }],
      },
    });
  });

  it.each([
    ['POST /users', '{"name":', {}, 400, 'INVALID_JSON'],
    ['POST /users', '[1]', {}, 400, 'INVALID_INPUT'],
    ['POST /users', 'null', {}, 400, 'INVALID_INPUT'],
    [
      'POST /users',
      'name=Ada',
      { 'content-type': 'application/x-www-form-urlencoded' },
      415,
      'UNSUPPORTED_MEDIA_TYPE',
    ],
    ['GET /users/%E0%A4', undefined, {}, 400, 'BAD_REQUEST'],
    ['GET /users/%7B%22$ne%22:1%7D', undefined, { 'scopewire-types': 'id=json' }, 400, 'INVALID_INPUT'],
    ['GET /users/word', undefined, { 'scopewire-types': 'id=json' }, 400, 'INVALID_INPUT'],
    ['GET /nothing', undefined, {}, 404, 'NOT_FOUND'],
  ])('is refused: %s %s', async (line, body, headers, status, code) => {
    const { call, errors } = await serving(echoing('create', 'get'));
    expect(await call(line, body, headers)).toMatchObject({ status, error: { code } });
    expect(errors).toEqual([]);
  });

  it('is limited to 1 MiB, or to body_limit', async () => {
    const body = (bytes) => `{"a":"${'x'.repeat(bytes - 8)}"}`;
    const [usual, small] = [
      await serving(echoing('create')),
      await serving(echoing('create'), 'configs: { body_limit: 1KiB }'),
    ];
    expect((await usual.call('POST /users', body(2 ** 20))).status).toBe(200);
    expect(await usual.call('POST /users', body(2 ** 20 + 1))).toMatchObject({
      status: 413,
      error: { code: 'PAYLOAD_TOO_LARGE' },
    });
    expect((await small.call('POST /users', body(1024))).status).toBe(200);
    expect((await small.call('POST /users', body(1025))).status).toBe(413);
  });
});

describe('a method', () => {
  const Caller = token<string>('Caller');
  class Users {
    async get({ id }: { id: string }, caller = Dependency(Caller)) {
      return [id, caller];
    }
    async create(caller = Dependency(Caller)) {
      return caller;
    }
    async list({ page = 'first' } = {}) {
      return page;
    }
  }
  const withCaller = () => {
    const registry = newRegistry();
    registry.di
      .addSingleton(Users)
      .addScoped(Caller, { inject: [ExpressRequest], useFactory: (request) => request.get('caller')! });
    return registry;
  };

  it.each([{ class: Users }, { create: () => new Users() }])(
    "takes Dependency() parameters from the request's scope",
    async (type) => {
      const { call } = await serving(type, '', withCaller());
      const replies = await Promise.all(
        ['ada', 'bob'].map((caller) => call('GET /users/7', undefined, { caller })),
      );
      expect(replies.map(({ data }) => data)).toEqual([
        ['7', 'ada'],
        ['7', 'bob'],
      ]);
    },
  );

  it.each([{ class: Users }, { create: () => new Users() }])(
    'never gets the input in place of a dependency',
    async (type) => {
      const { call } = await serving(type, '', withCaller());
      expect((await call('POST /users', { admin: true }, { caller: 'ada' })).data).toBe('ada');
      expect((await call('GET /users?page=2')).data).toBe('2');
    },
  );

  const forwarding = (inner) => ({ create: (...args) => inner.create(...args) });

  it.each([
    ['a container class', { class: Users }, forwarding],
    ['a made instance', { create: async () => new Users() }, forwarding],
    ['a named parameter', { class: Users }, (inner) => ({ create: (caller) => inner.create(caller) })],
  ])('never gets the input through a configure wrapper, around %s', async (_name, type, wrap) => {
    const registry = withCaller();
    registry.di.addScoped(Users, { override: true }).configure('user', wrap);
    const { call } = await serving(
      { ...type, lifetime: 'create' in type ? 'scoped' : undefined },
      '',
      registry,
    );
    const reply = await call('POST /users', { name: 'bob' }, { caller: 'ada' });
    expect(reply.text).not.toContain('bob');
    expect(reply.data).toBe('ada');
  });

  it('never gets the input through a decorator, which leaves other methods theirs', async () => {
    class Decorated extends Users {
      override async create(caller = Dependency(Caller)) {
        return caller;
      }
      async patch(input) {
        return input;
      }
    }
    for (const name of ['create', 'patch']) {
      const original = Decorated.prototype[name];
      Decorated.prototype[name] = function (...args) {
        return original.apply(this, args);
      };
    }
    const { call } = await serving({ create: () => new Decorated() }, '', withCaller());
    expect((await call('POST /users', { name: 'bob' }, { caller: 'ada' })).data).toBe('ada');
    expect((await call('PATCH /users/7', { name: 'bob' })).data).toEqual({ id: '7', name: 'bob' });
  });

  it('refuses a field that a marker fills', async () => {
    const list = async ({ page = '1', caller = Dependency(Caller) }) => [page, caller];
    const { call } = await serving({ create: () => ({ list }) }, '', withCaller());
    expect((await call('GET /users?page=2', undefined, { caller: 'ada' })).data).toEqual(['2', 'ada']);
    expect(await call('GET /users?caller=bob')).toMatchObject({
      status: 400,
      error: { fields: [{ field: 'caller' }] },
    });
  });

  it('keeps its marker in a local call that has an input schema', async () => {
    const registry = withCaller()
      .addServiceType('order', { lifetime: 'scoped', create: ({ user }) => ({ list: () => user.create() }) })
      .addServiceType('user', {
        lifetime: 'scoped',
        create: () => new Users(),
        inputs: { create: z.object({}) },
      })
      .addService('user')
      .addService('order', { dependsOn: ['user'] });
    const { call } = await start(registry, withServer('', 'published-services: [order]'));
    expect((await call('GET /orders', undefined, { caller: 'ada' })).data).toBe('ada');
  });

  it('is committed before the reply, unless it throws; a failed commit is a 500', async () => {
    const registry = newRegistry();
    const committed: string[] = [];
    const Transaction = token<{ name?: string }>('Transaction');
    registry.di.addScoped(Transaction, {
      useFactory: (): { name?: string } => ({}),
      async commit({ name }) {
        await new Promise((resolve) => setTimeout(resolve, 20));
        if (name === 'conflict') throw new Error('could not serialize');
        committed.push(name!);
      },
    });
    const create = async ({ name }, transaction = Dependency(Transaction)) => {
      transaction.name = name;
      if (name === 'refused') throw new ServiceError(409, 'TAKEN', 'Taken.');
    };
    const { call } = await serving({ create: () => ({ create }) }, '', registry);
    expect((await call('POST /users', { name: 'refused' })).status).toBe(409);
    expect(await call('POST /users', { name: 'conflict' })).toMatchObject({
      status: 500,
      error: { code: 'INTERNAL_ERROR' },
    });
    expect((await call('POST /users', { name: 'ada' })).status).toBe(200);
    expect(committed).toEqual(['ada']);
  });
});

describe('the reply', () => {
  it.each([
    [{ a: 1 }, '{"status":"success","data":{"a":1}}'],
    [null, '{"status":"success","data":null}'],
    [undefined, '{"status":"success"}'],
  ])('wraps %j', async (value, text) => {
    const { call } = await serving({ create: () => ({ list: () => value }) });
    expect(await call('GET /users')).toMatchObject({ status: 200, text });
  });

  it.each([
    [new ServiceError(404, 'NO_USER', 'No user.'), 404, '"code":"NO_USER","message":"No user."'],
    [new ServiceError(503, 'BUSY', 'Try later.'), 503, '"code":"BUSY","message":"Try later."'],
    [
      Object.assign(new Error('Not yours.'), { statusCode: 403 }),
      403,
      '"code":"FORBIDDEN","message":"Not yours."',
    ],
    [
      Object.assign(new Error('secret'), { status: 503, code: 'BUSY' }),
      503,
      '"code":"BUSY","message":"Service Unavailable"',
    ],
  ])('tells of an error with a status: %s', async (error, status, fields) => {
    const { call } = await throwing(error);
    expect(await call('GET /users')).toMatchObject({
      status,
      text: `{"status":"error","error":{${fields}}}`,
    });
  });

  it.each([Object.assign(new Error('secret'), { code: 'SECRET' }), 'secret', undefined])(
    'reveals nothing of an unexpected error, which is logged: %s',
    async (error) => {
      const { call, errors } = await throwing(error);
      expect(await call('GET /users')).toMatchObject({
        status: 500,
        text: '{"status":"error","error":{"code":"INTERNAL_ERROR","message":"Internal Server Error"}}',
      });
      expect(errors).toHaveLength(1);
    },
  );

  it('is a 500 for a result that is not JSON', async () => {
    const { call } = await serving({ create: () => ({ list: () => 1n }) });
    expect((await call('GET /users')).status).toBe(500);
  });

  it("tells of a middleware's error before the body is read", async () => {
    const create = vi.fn<() => void>();
    const registry = newRegistry().addMiddlewareType(
      'deny',
      () => () => Promise.reject(new ServiceError(401, 'WHO', 'Who?')),
    );
    const { call } = await serving({ create: () => ({ create }), middlewares: ['deny'] }, '', registry);
    expect(await call('POST /users', '{')).toMatchObject({ status: 401, error: { code: 'WHO' } });
    expect(create).not.toHaveBeenCalled();
  });
});
