// A guard that is a marker runs for every request and job, whatever wraps its handler.
import { createServer } from 'node:http';
import type { Job } from 'bullmq';
import express5 from 'express';
import Fastify5 from 'fastify';
import { Hono } from 'hono';
import Koa3 from 'koa';
import { Dependency, type DependencyConfigurator, injected } from 'scopewire';
import { jobProcessor } from 'scopewire/bullmq';
import * as forExpress from 'scopewire/express';
import * as forFastify from 'scopewire/fastify';
import * as forHono from 'scopewire/hono';
import * as forKoa from 'scopewire/koa';
import { describe, expect, it, vi } from 'vitest';
import { coldAndHot, thrownBy, withWarnings } from '../support/core.js';
import { builds } from '../support/decorated.js';
import { backends, useBackend } from './bullmq-backends.js';
import { send } from './http/support/client.js';
import { express4, Fastify4, Koa2 } from './http/support/frameworks.js';
import { listen } from './http/support/service.js';

type Get = () => Promise<{ status: number; text: string }>;
interface Adapter {
  name: string;
  handler: (subject: unknown, method?: string) => never;
  serve(di: DependencyConfigurator, route: never, caught: (error: unknown) => number): Promise<Get>;
}

const over =
  (port: number): Get =>
  () =>
    send(port);
const adapters = [
  ...Object.entries({ 'Express 4': express4, 'Express 5': express5 }).map(([name, express]) => ({
    name,
    handler: forExpress.handler,
    async serve(di, route, caught) {
      const app = express().use(forExpress.requestScope(di)).get('/', route);
      return over(
        await listen(createServer(app.use((error, _req, res, _next) => res.sendStatus(caught(error))))),
      );
    },
  })),
  ...Object.entries({ 'Koa 2': Koa2, 'Koa 3': Koa3 }).map(([name, Koa]) => ({
    name,
    handler: forKoa.handler,
    async serve(di, route, caught) {
      const app = new Koa().use((ctx, next) => next().catch((error) => (ctx.status = caught(error))));
      const listener = app.use(forKoa.requestScope(di)).use(route).callback();
      return over(await listen(createServer((req, res) => void listener(req, res))));
    },
  })),
  ...Object.entries({ 'Fastify 4': Fastify4, 'Fastify 5': Fastify5 }).map(([name, Fastify]) => ({
    name,
    handler: forFastify.handler,
    async serve(di, route, caught) {
      const app = Fastify().setErrorHandler(
        (error, _request, reply) => void reply.code(caught(error)).send(),
      );
      await app.register(forFastify.requestScope(di));
      app.get('/', route);
      return () => app.inject('/').then(({ statusCode, body }) => ({ status: statusCode, text: body }));
    },
  })),
  {
    name: 'Hono',
    handler: forHono.handler,
    async serve(di, route, caught) {
      const app = new Hono().onError((error, c) => c.body(null, caught(error) as 500));
      app.use(forHono.requestScope(di)).get('/', route);
      return async () => {
        const response = await app.request('/');
        return { status: response.status, text: await response.text() };
      };
    },
  },
] as Adapter[];

function guarded(strict: boolean, compile = true) {
  const { di, warnings } = withWarnings({ strict, compile });
  const visitor = { name: undefined as string | undefined };
  const errors: unknown[] = [];
  di.addScoped('Tx', { useFactory: () => 'tx' }).addScoped('User', {
    useFactory: async () =>
      visitor.name ?? Promise.reject(Object.assign(new Error('Sign in.'), { status: 401 })),
  });
  const caught = (error) => (errors.push(error), (error.cause ?? error).status ?? error.status ?? 500);
  /** Only someone who is signed in gets through, and the handler knows who. */
  async function expectGuarded(get: Get, rounds: (check: () => unknown) => unknown = coldAndHot) {
    await rounds(async () => {
      visitor.name = undefined;
      expect((await get()).status).toBe(401);
      visitor.name = 'Ada';
      expect(await get()).toMatchObject({ status: 200, text: expect.stringContaining('"user":"Ada"') });
    });
  }
  return { di, warnings, visitor, errors, caught, expectGuarded };
}

const twice = async (check: () => unknown) => (await check(), check());
const wipe = async (_first: unknown, user = Dependency('User')) => ({ user });
const wrappers: Record<string, (fn: Function) => (...args: unknown[]) => unknown> = {
  '(...args)': (fn) =>
    function (this: unknown, ...args) {
      return fn.apply(this, args);
    },
  'async (...args)':
    (fn) =>
    async (...args) =>
      fn(...args),
  '(first, ...rest)':
    (fn) =>
    (first, ...rest) =>
      fn(first, ...rest),
  'a mock': (fn) => vi.fn(fn as () => unknown),
};
const traced = wrappers['(...args)']!;
const naming: typeof wrappers = {
  '(req, res, next)': (fn) => (req, res, next) => Promise.resolve(fn(req, res, next)),
  'names, and uses call': (fn) =>
    async function (this: unknown, req, res, next) {
      return await fn.call(this, req, res, next);
    },
  'names, and uses apply': (fn) => (req, res, next) => fn.apply(undefined, [req, res, next]),
  'names, and passes arguments': (fn) =>
    function (this: unknown, _req, _res, _next) {
      return fn.apply(this, arguments);
    },
};

describe.each(adapters)('$name', ({ handler, ...adapter }) => {
  it.each(builds)('guards a method under $name', async (build) => {
    for (const decoration of build.decorations) {
      const { di, caught, expectGuarded } = guarded(true);
      const Admin = build.classWith(decoration);
      const get = await adapter.serve(di.addScoped(Admin), handler(Admin, 'act'), caught);
      await expectGuarded(get, decoration === '@traced' ? coldAndHot : twice).catch((cause) =>
        Promise.reject(new Error(decoration, { cause })),
      );
    }
  });

  it('guards a decorated method with no generated code', async () => {
    const { di, caught, expectGuarded } = guarded(true, false);
    const Admin = builds[0]!.classWith('three wrappers');
    await expectGuarded(await adapter.serve(di.addScoped(Admin), handler(Admin, 'act'), caught));
  });

  it.each<[string, (di: DependencyConfigurator, Admin: never) => unknown]>([
    ['is a singleton', (di, Admin) => (di.addSingleton(Admin), Admin)],
    ['is a value', (di, Admin: new () => object) => (di.addInstance(new Admin()), Admin)],
    ['is behind a token', (di, useClass) => (di.addScoped('Admin', { useClass }), 'Admin')],
    [
      'is frozen',
      (di, Admin: new () => object) => (
        di.addScoped(Admin, { useFactory: () => Object.freeze(new Admin()) }),
        Admin
      ),
    ],
  ])('guards a decorated method whose controller %s', async (_what, register) => {
    const { di, caught, expectGuarded } = guarded(true);
    const key = register(di, builds[0]!.classWith('@traced') as never);
    await expectGuarded(await adapter.serve(di, handler(key, 'act'), caught), twice);
  });

  it('guards a decorated method that is not async, and one that is decorated after handler()', async () => {
    for (const isLate of [false, true]) {
      class Admin {
        act(_first: unknown, user = Dependency('User')) {
          return { user };
        }
      }
      const { di, caught, expectGuarded } = guarded(true);
      const early = isLate ? handler(Admin, 'act') : undefined;
      // oxlint-disable-next-line typescript/unbound-method -- the wrapper passes `this` on
      Admin.prototype.act = traced(Admin.prototype.act) as Admin['act'];
      await expectGuarded(
        await adapter.serve(di.addScoped(Admin), early ?? handler(Admin, 'act'), caught),
        twice,
      );
    }
  });

  it('never passes a marker’s place to a wrapped function in a field', async () => {
    class Admin {
      act = traced(wipe);
    }
    const { di, caught } = guarded(false);
    expect(
      (await (await adapter.serve(di.addScoped(Admin), handler(Admin, 'act'), caught))()).status,
    ).toBeGreaterThan(400);
  });

  it('under strict, refuses a wrapper in a field that names its parameters', async () => {
    class Admin {
      act = naming['(req, res, next)']!(wipe);
    }
    const { di, caught, errors } = guarded(true);
    await twice(await adapter.serve(di.addScoped(Admin), handler(Admin, 'act'), caught));
    expect(errors).toMatchObject([{ code: 'HIDDEN_PARAMETERS' }, { code: 'HIDDEN_PARAMETERS' }]);
  });

  describe.each(Object.entries(wrappers))('a wrapper that takes %s', (_, wrap) => {
    it('is warned of once, with its place and the safe order', async () => {
      const { di, caught, warnings } = guarded(false);
      const get = await adapter.serve(di, handler(wrap(async () => ({}))), caught);
      await twice(get);
      const message = expect.stringMatching(/guards\.spec\.ts:\d+ .*traced\(handler\(fn\)\).*injected/s);
      expect(warnings).toMatchObject([{ code: 'HIDDEN_PARAMETERS', message }]);
    });

    it('is never run under strict', async () => {
      const { di, caught, errors } = guarded(true);
      const get = await adapter.serve(di, handler(wrap(wipe)), caught);
      await twice(async () => expect((await get()).status).toBe(500));
      expect(errors).toMatchObject([{ code: 'HIDDEN_PARAMETERS' }, { code: 'HIDDEN_PARAMETERS' }]);
    });
  });

  it.each([
    [
      'arguments',
      (fn) =>
        function (this: unknown) {
          return fn.apply(this, arguments);
        },
    ],
    ['a proxy', (fn) => new Proxy(fn, {})],
    ['bind', (fn) => fn.bind(undefined)],
    ['bind around (...args)', (fn) => traced(fn).bind(undefined)],
    ['a copied length', (fn) => Object.defineProperty(traced(fn), 'length', { value: 3 })],
  ])('under strict, lets nobody past a guard that is hidden by %s', async (_how, wrap) => {
    const { di, caught } = guarded(true);
    expect((await (await adapter.serve(di, handler(wrap(wipe)), caught))()).status).toBeGreaterThan(400);
  });

  it.each<[string, () => never]>([
    ['traced(handler(fn))', () => traced(handler(wipe)) as never],
    [
      'injected([User], traced(fn))',
      () =>
        handler(
          injected(
            ['User'],
            traced((user) => ({ user })),
          ),
        ),
    ],
  ])('guards %s, as the message advises', async (_form, route) => {
    const { di, caught, expectGuarded } = guarded(true);
    await expectGuarded(await adapter.serve(di, route(), caught));
  });

  it("fails the request, and not the process, when a guard's error throws as its status is read", async () => {
    const { di } = withWarnings({ strict: true });
    const error = Object.defineProperty(new Error('No response.'), 'status', { get: () => JSON.parse('') });
    di.addScoped('User', { useFactory: () => Promise.reject(error) });
    expect((await (await adapter.serve(di, handler(wipe), () => 502))()).status).toBe(502);
  });

  it('takes injected([], fn) to mean that there is no marker', async () => {
    const { di, caught } = guarded(true);
    const route = handler(
      injected(
        [],
        traced((...args) => args.length > 1),
      ),
    );
    expect((await (await adapter.serve(di, route, caught))()).text).toBe('true');
  });
});

describe.each(adapters.filter(({ name }) => !name.startsWith('Fastify')))(
  '$name',
  ({ handler, ...adapter }) => {
    it.each(Object.entries(naming))('under strict, refuses a wrapper that takes %s', async (_, wrap) => {
      const { di, caught, errors } = guarded(true);
      expect((await (await adapter.serve(di, handler(wrap(wipe)), caught))()).status).toBe(500);
      expect(errors).toMatchObject([{ code: 'HIDDEN_PARAMETERS' }]);
    });
  },
);

it.each([
  (job, token) => ({ job, token }),
  (job, _token) => wipe(job),
  (job, token) => job.extendLock(job, token),
  (job, token) => wipe(token, job),
  (job, token, user = Dependency('User')) => user && wipe(job, token),
  function process(job, token) {
    return [job, token]
      .map(async (job, token) => job ?? token)
      .map(function (job, token) {
        return job ?? token;
      });
  },
])('takes no other function for a wrapper: %s', (fn) => {
  const { di, warnings } = guarded(false);
  jobProcessor(di, fn);
  expect(warnings).toEqual([]);
});

describe.each(Object.entries({ ...wrappers, ...naming }))('a job processor that takes %s', (_, wrap) => {
  it('is warned of where it is made, once for each place', () => {
    const { di, warnings } = guarded(false);
    for (const _again of [1, 2]) jobProcessor(di, wrap(wipe));
    jobProcessor(di, wrap(wipe));
    expect(warnings).toMatchObject([{ code: 'HIDDEN_PARAMETERS' }, { code: 'HIDDEN_PARAMETERS' }]);
  });

  it('is refused there under strict', () => {
    expect(thrownBy(() => jobProcessor(guarded(true).di, wrap(wipe))).code).toBe('HIDDEN_PARAMETERS');
  });
});

const redis = backends[1]!;
describe.skipIf(redis.skip)('a job', () => {
  const { serve } = useBackend(redis);
  const tsc = builds.filter(({ name }) => name.includes('tsc'));

  it.each(tsc)('is guarded by a method under $name', async (build) => {
    const Admin = build.classWith('@traced');
    const { di, visitor } = guarded(true);
    const admin = di.addSingleton(Admin).resolveSync(Admin);
    // oxlint-disable-next-line typescript/unbound-method -- it is bound
    const method = admin.act.bind(admin);
    for (const fn of [(job: Job, scoped = Dependency(Admin)) => scoped.act(job), method]) {
      const { run } = await serve(jobProcessor(di, fn as (job: Job) => unknown));
      visitor.name = undefined;
      expect((await run('failed')).failedReason).toContain('Sign in.');
      visitor.name = 'Ada';
      expect((await run('completed')).returnvalue).toMatchObject({ user: 'Ada' });
    }
  });

  it('is guarded in the order that the message advises', async () => {
    const { run } = await serve(traced(jobProcessor(guarded(true).di, wipe)));
    expect((await run('failed')).failedReason).toBe('Sign in.');
  });
});
