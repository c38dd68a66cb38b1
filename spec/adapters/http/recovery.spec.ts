import { createServer } from 'node:http';
import auth from '@fastify/auth';
import Router from '@koa/router';
import express5 from 'express';
import Fastify5 from 'fastify';
import { Hono, type Context, type Next } from 'hono';
import { some } from 'hono/combine';
import Koa3 from 'koa';
import { Dependency } from 'scopewire';
import * as forExpress from 'scopewire/express';
import * as forFastify from 'scopewire/fastify';
import * as forHono from 'scopewire/hono';
import * as forKoa from 'scopewire/koa';
import { describe, expect, it } from 'vitest';
import { withWarnings } from '../../support/core.js';
import { aWhile, send } from './support/client.js';
import { express4, Fastify4, Koa2 } from './support/frameworks.js';
import { ledger, listen, Transaction } from './support/service.js';

const failure = new Error('no');
const writeAndFail = async (_tx = Dependency(Transaction)) => Promise.reject(failure);

/** A container, its options, and what became of one request. */
function watch() {
  const { di, seen, witness, expectClosed } = ledger();
  const reported: unknown[] = [];
  return {
    di,
    options: { setup: witness, onError: (error: unknown) => reported.push(error) },
    outcome: async (status: number) => {
      await expectClosed();
      return { status, commits: seen.commits, thrownIn: seen.thrownIn, reported };
    },
  };
}

const committed = (status: number) => ({ status, commits: 1, thrownIn: [], reported: [] });
const rolledBack = (status: number) => ({ status, commits: 0, thrownIn: [failure], reported: [] });

describe.each([
  ['Express 4', express4],
  ['Express 5', express5],
])('%s, after an error', (_name, express) => {
  const { requestScope, handler, scopeOf } = forExpress;
  async function request(build: (app: express5.Express) => unknown) {
    const { di, options, outcome } = watch();
    const app = express().set('env', 'test').use(requestScope(di, options));
    build(app);
    return outcome((await send(await listen(createServer(app)))).status);
  }
  const plainRecovery = (_error, _req, _res, next) => next();
  const wrappedRecovery = handler(async (_error, _req, _res, next) => next());
  const plainRoute = (req, res) => void res.json(scopeOf(req).resolveSync(forExpress.ExpressRequest).url);
  const wrappedRoute = handler(async (tx = Dependency(Transaction)) => tx);
  const created = (_req, res) => void res.sendStatus(201);

  it.each([
    ['plain', 'plain', plainRecovery, plainRoute],
    ['plain', 'wrapped', plainRecovery, wrappedRoute],
    ['wrapped', 'plain', wrappedRecovery, plainRoute],
    ['wrapped', 'wrapped', wrappedRecovery, wrappedRoute],
  ])('commits when a %s error handler goes on to a %s route', async (_first, _second, recovery, route) => {
    expect(await request((app) => app.use(handler(writeAndFail)).use(recovery).get('/', route))).toEqual(
      committed(200),
    );
  });

  it.each([
    [plainRecovery, plainRoute],
    [plainRecovery, wrappedRoute],
    [wrappedRecovery, plainRoute],
  ])('commits when all three are in one route (%#)', async (recovery, route) => {
    expect(await request((app) => app.get('/', handler(writeAndFail), recovery, route))).toEqual(
      committed(200),
    );
  });

  it('says so when nothing shows whether a success is a recovery', async () => {
    const failing = handler(writeAndFail);
    const optional = (req, res, next) => failing(req, res, () => next());
    expect(await request((app) => app.get('/', optional, created))).toMatchObject({
      commits: 0,
      reported: [{ message: expect.stringContaining('answered with 201 after an error'), cause: failure }],
    });
  });

  describe('of a plain handler, a plain error handler', () => {
    const halfDone = (req, _res, next) =>
      void scopeOf(req)
        .resolve(Transaction)
        .then(() => next(failure));
    const sorry = (_error, _req, res, _next) => res.redirect('/sorry');
    async function twice(strict: boolean, errorHandler: express5.ErrorRequestHandler) {
      const { di: services, seen, witness, expectClosed } = ledger();
      const { di, warnings } = withWarnings({ strict });
      di.include(services);
      const mounted = express().use(express.Router().get('/', halfDone).use(errorHandler));
      const app = express()
        .set('env', 'test')
        .use(requestScope(di, { setup: witness }), mounted, created);
      const port = await listen(createServer(app));
      const statuses = [(await send(port)).status, (await send(port)).status];
      await expectClosed(2);
      return { statuses, commits: seen.commits, warnings };
    }

    it('that redirects is warned of once, and refused under strict', async () => {
      const warnings = [{ code: 'COMMIT_AFTER_ERROR', path: ['sorry'] }];
      expect(await twice(false, sorry)).toMatchObject({ statuses: [302, 302], commits: 2, warnings });
      expect(await twice(true, sorry)).toMatchObject({ statuses: [500, 500], commits: 0 });
    });

    it.each<[string, express5.ErrorRequestHandler, number, number]>([
      ['answers with a failure', (_error, _req, res, _next) => void res.sendStatus(409), 409, 0],
      ['is wrapped', handler(async (_error, _req, res, _next) => res.redirect('/')), 302, 0],
      ['goes on', plainRecovery, 201, 2],
      [
        'commits',
        (_error, req, res, _next) =>
          void scopeOf(req)
            .commit()
            .then(() => res.redirect('/')),
        302,
        2,
      ],
    ])('that %s is no hazard', async (_does, errorHandler, status, commits) => {
      expect(await twice(true, errorHandler)).toMatchObject({ statuses: [status, status], commits });
    });
  });

  it('keeps the status of an error handler that goes on to an error page', async () => {
    const toErrorPage = (_error, _req, res, next) => (res.status(500), next());
    const outcome = await request((app) =>
      app.use(handler(writeAndFail)).use(toErrorPage).get('/', plainRoute),
    );
    expect(outcome).toMatchObject({ status: 500, commits: 0 });
  });

  it('does not commit when the later handler fails too', async () => {
    const route = handler(writeAndFail);
    const redirect = (_error, _req, res, _next) => res.redirect('/');
    expect(await request((app) => app.use(route, plainRecovery).get('/', route).use(redirect))).toEqual(
      rolledBack(302),
    );
  });

  it('does not take a handler that was on its way already for a recovery', async () => {
    const outcome = await request((app) => {
      app.use(
        handler(async (_req, _res, next, _tx = Dependency(Transaction)) => (next(), Promise.reject(failure))),
      );
      app.get('/', (_req, _res, next) => void aWhile().then(() => next()), wrappedRoute);
      app.use((_error, _req, _res, _next) => {});
    });
    expect(outcome).toEqual(rolledBack(500));
  });
});

describe.each([
  ['Koa 2', Koa2],
  ['Koa 3', Koa3],
])('%s, after an error', (_name, Koa) => {
  const { requestScope, handler, scopeOf } = forKoa;
  async function request(...middleware: Koa3.Middleware[]) {
    const { di, options, outcome } = watch();
    const app = new Koa().use(requestScope(di, options));
    for (const each of middleware) app.use(each);
    const listener = app.callback();
    return outcome((await send(await listen(createServer((req, res) => void listener(req, res))))).status);
  }
  const failing: Koa3.Middleware = handler(writeAndFail);
  const optional: Koa3.Middleware = (ctx, next) => failing(ctx, next).catch(() => next());
  const plainFailing: Koa3.Middleware = (ctx) =>
    scopeOf(ctx)
      .resolve(Transaction)
      .then(() => Promise.reject(failure));
  const redirect: Koa3.Middleware = (ctx, next) => next().catch(() => ctx.redirect('/'));

  it.each<[string, Koa3.Middleware]>([
    ['plain', (ctx) => void (ctx.body = 'saved')],
    ['wrapped', handler(() => 'saved')],
  ])('commits when middleware goes on to a %s route', async (_kind, route) => {
    expect(await request(optional, route)).toEqual(committed(200));
  });

  it.each([
    ['plain', plainFailing],
    ['wrapped', failing],
  ])(
    'does not commit when middleware below requestScope redirects for a %s handler',
    async (_kind, route) => {
      expect(await request(redirect, (_ctx, next) => next(), route)).toEqual(rolledBack(302));
    },
  );

  it.each<[string, (router: Router) => unknown]>([
    ['the router', (router) => router.use(redirect).get('/', plainFailing)],
    ['the route', (router) => router.get('/', redirect, plainFailing)],
    ['an outer router', (router) => router.use(redirect, new Router().get('/', plainFailing).routes())],
  ])('does not commit when plain middleware of %s redirects for a plain handler', async (_owner, build) => {
    const router = new Router();
    build(router);
    expect(await request(router.routes() as Koa3.Middleware)).toEqual(rolledBack(302));
  });

  it("commits when a router's middleware goes on to a plain route", async () => {
    const router = new Router().use(optional).get('/', (ctx) => void (ctx.body = 'saved'));
    expect(await request(router.routes() as Koa3.Middleware)).toEqual(committed(200));
  });

  it('does not commit when wrapped middleware inside a router catches the error', async () => {
    const catching = handler(async (ctx: Koa3.Context, next: Koa3.Next) =>
      next().catch(() => (ctx.body = 'sorry')),
    );
    expect(await request((ctx) => catching(ctx, () => plainFailing(ctx, aWhile)))).toEqual(rolledBack(200));
  });
});

describe('Fastify 5 with @fastify/auth', () => {
  const { requestScope, handler } = forFastify;
  const [fails, passes] = [handler(writeAndFail), handler(async () => {})];

  it.each([
    ['the second strategy passes', [fails, passes], {}, committed(200)],
    ['the second, a plain one, passes', [fails, async () => {}], {}, committed(200)],
    ['all run and the first passes', [passes, fails], { run: 'all' as const }, committed(200)],
    ['none passes', [fails, fails], {}, rolledBack(401)],
  ])('when %s', async (_when, strategies, how, expected) => {
    const { di, options, outcome } = watch();
    const app = Fastify5();
    await app.register(requestScope(di, options)).register(auth);
    app.get('/', { preHandler: app.auth(strategies as never[], how) }, () => 'saved');
    expect(await outcome((await app.inject('/')).statusCode)).toEqual(expected);
  });
});

describe.each([
  ['Fastify 4', Fastify4],
  ['Fastify 5', Fastify5],
])('%s, after an error', (_name, Fastify) => {
  const { requestScope, handler } = forFastify;
  const failing = handler(writeAndFail);

  it('commits when a hook catches it and the route succeeds', async () => {
    const { di, options, outcome } = watch();
    const app = Fastify();
    await app.register(requestScope(di, options));
    app.get(
      '/',
      { preHandler: (request, reply) => failing(request, reply).catch(() => {}) },
      handler(() => 'saved'),
    );
    expect(await outcome((await app.inject('/')).statusCode)).toEqual(committed(200));
  });

  it.each(['preHandler', 'handler'])(
    'does not take the hooks after a failed %s for a recovery',
    async (place) => {
      const { di, options, outcome } = watch();
      const app = Fastify();
      await app.register(requestScope(di, options));
      app.setErrorHandler((_error, _request, reply) => void reply.redirect('/'));
      const hook = handler(async () => {});
      app.route({
        method: 'GET',
        url: '/',
        onSend: hook,
        onResponse: hook,
        handler: () => 'saved',
        [place]: failing,
      });
      expect(await outcome((await app.inject('/')).statusCode)).toEqual(rolledBack(302));
    },
  );
});

describe('Hono, after an error', () => {
  const { requestScope, handler } = forHono;

  it.each([
    ['plain', (_c, next) => next()],
    ['wrapped', handler(async (_c: Context, next: Next) => next())],
  ])('commits when `some` goes on to %s middleware', async (_kind, second) => {
    const { di, options, outcome } = watch();
    const app = new Hono().use(requestScope(di, options), some(handler(writeAndFail), second));
    app.get('/', (c) => c.text('saved'));
    expect(await outcome((await app.request('/')).status)).toEqual(committed(200));
  });

  it('does not commit when a wrapper catches it and redirects', async () => {
    const { di, options, outcome } = watch();
    const failing = handler(writeAndFail);
    const app = new Hono().use(requestScope(di, options));
    app.get('/', (c, next) => failing(c, next).catch(() => c.redirect('/')));
    expect(await outcome((await app.request('/')).status)).toEqual(rolledBack(302));
  });
});
