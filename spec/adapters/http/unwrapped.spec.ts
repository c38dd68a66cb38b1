// Without `handler`, the framework's own argument takes a marker's place, and the guard never runs.
import { createServer } from 'node:http';
import Router from '@koa/router';
import express5 from 'express';
import Fastify5 from 'fastify';
import { Hono } from 'hono';
import Koa3 from 'koa';
import { Dependency, type DependencyConfigurator } from 'scopewire';
import * as forExpress from 'scopewire/express';
import * as forFastify from 'scopewire/fastify';
import * as forHono from 'scopewire/hono';
import * as forKoa from 'scopewire/koa';
import { describe, expect, it } from 'vitest';
import { withWarnings } from '../../support/core.js';
import { send } from './support/client.js';
import { express4, Fastify4, Koa2 } from './support/frameworks.js';
import { listen } from './support/service.js';

type Get = (path: string) => Promise<number>;
type Serve = (di: DependencyConfigurator, fn: unknown) => Promise<Get>;

let ran = 0;
const page = (number: number) => number;
const ok = {
  express: (_req, res) => void res.end(),
  koa: (ctx) => void (ctx.body = 'ok'),
  fastify: (_request, reply) => reply.send('ok'),
  hono: (c) => c.text('ok'),
};
/** For each framework: a function whose marker is skipped, and one whose default is no marker. */
const third = (answer) => [
  async function wipe(req, res, _user = Dependency('User')) {
    return (ran++, answer(req, res));
  },
  async (req, res, _page = page(1)) => answer(req, res),
];
const second = (answer) => [
  async function wipe(context, _user = Dependency('User')) {
    return (ran++, answer(context));
  },
  async (context, _page = page(1)) => answer(context),
];

async function over(listener): Promise<Get> {
  const port = await listen(createServer((req, res) => void listener(req, res)));
  return async (path) => (await send(port, { path })).status;
}

/** Each serves `fn` at `/a/b`, and something harmless at `/open`. */
function onExpress(express: typeof express5): Record<string, Serve> {
  const serve =
    (add): Serve =>
    async (di, fn) => {
      const app = express().set('env', 'test').use(forExpress.requestScope(di)).get('/open', ok.express);
      const get = await over(app);
      await add(app, fn, get);
      return get;
    };
  return {
    'a route': serve((app, fn) => app.get('/a/b', (_req, _res, next) => next(), fn)),
    middleware: serve((app, fn) => app.use('/a', fn)),
    'a nested router': serve((app, fn) =>
      app.use(express.Router().use('/a', express.Router().get('/b', fn))),
    ),
    'a mounted application': serve((app, fn) => app.use('/a', express().get('/b', fn))),
    'a route added after a request': serve((app, fn, get) => get('/open').then(() => app.get('/a/b', fn))),
  };
}

function onKoa(Koa: typeof Koa3): Record<string, Serve> {
  const serve =
    (add): Serve =>
    async (di, fn) => {
      const app = new Koa().use((ctx, next) => (ctx.path === '/open' ? ok.koa(ctx) : next()));
      app.silent = true;
      const get = await over(app.callback());
      await add(app, forKoa.requestScope(di), fn, get);
      return get;
    };
  return {
    'the very next middleware': serve((app, scoping, fn) => app.use(scoping).use(fn)),
    'later middleware, beside odd stacks': serve((app, scoping, fn) =>
      app
        .use((ctx, next) => ((ctx.matched = [null, { stack: {} }, { stack: [undefined] }]), next()))
        .use(scoping)
        .use(Object.assign((_ctx, next) => next(), { router: { stack: 'odd' } }))
        .use(fn),
    ),
    'a nested router': serve((app, scoping, fn) =>
      app.use(scoping).use(new Router().use('/a', new Router().get('/b', fn).routes()).routes()),
    ),
    'a router that has the requestScope': serve((app, scoping, fn) =>
      app.use(new Router().use(scoping).get('/a/b', fn).routes()),
    ),
    'a route added after a request': serve(async (app, scoping, fn, get) => {
      const router = new Router();
      app.use(scoping).use(router.routes());
      await get('/a/b');
      router.get('/a/b', fn);
    }),
  };
}

function onFastify(Fastify: typeof Fastify5): Record<string, Serve> {
  const serve =
    (add): Serve =>
    async (di, fn) => {
      const app = Fastify();
      await app.register(forFastify.requestScope(di));
      app.get('/open', ok.fastify).register(async (child) => void add(child, fn), { prefix: '/a' });
      return async (path) => (await app.inject(path)).statusCode;
    };
  return {
    'a route’s hook': serve((app, fn) => app.get('/b', { preHandler: fn }, ok.fastify)),
    'a route’s list of hooks': serve((app, fn) =>
      app.get('/b', { onRequest: [async () => {}, fn] }, ok.fastify),
    ),
    addHook: serve((app, fn) => app.get('/b', ok.fastify).addHook('onRequest', fn)),
    'a parent’s addHook': serve((app, fn) =>
      app.addHook('preHandler', fn).register(async (child) => void child.get('/b', ok.fastify)),
    ),
  };
}

function onHono(): Record<string, Serve> {
  const serve =
    (add): Serve =>
    async (di, fn) => {
      const app = new Hono().onError((_error, c) => c.body(null, 500));
      add(app.use(forHono.requestScope(di)).get('/open', ok.hono), fn);
      return async (path) => (await app.request(path)).status;
    };
  return {
    'a route': serve((app, fn) => app.get('/a/b', fn)),
    middleware: serve((app, fn) => app.use('/a/*', fn)),
    'a mounted application': serve((app, fn) => app.route('/a', new Hono().get('/b', fn))),
    'one with its own onError': serve((app, fn) =>
      app.route('/a', new Hono().onError((_error, c) => c.body(null, 500)).get('/b', fn)),
    ),
  };
}

function container(strict: boolean) {
  const { di, warnings } = withWarnings({ strict });
  ran = 0;
  return { di: di.addScoped('User', { useFactory: () => 'Ada' }), warnings };
}

describe.each([
  ['Express 4', onExpress(express4), third(ok.express), forExpress.handler],
  ['Express 5', onExpress(express5), third(ok.express), forExpress.handler],
  ['Koa 2', onKoa(Koa2), second(ok.koa), forKoa.handler],
  ['Koa 3', onKoa(Koa3), second(ok.koa), forKoa.handler],
  ['Fastify 4', onFastify(Fastify4), third(ok.fastify), forFastify.handler],
  ['Fastify 5', onFastify(Fastify5), third(ok.fastify), forFastify.handler],
  ['Hono', onHono(), second(ok.hono), forHono.handler],
])('%s', (_name, places, [wipe, harmless], handler: Function) => {
  describe.each(Object.entries(places))('a marker without handler, in %s', (_place, serve) => {
    it('is warned of once, and runs as before', async () => {
      const { di, warnings } = container(false);
      const get = await serve(di, wipe);
      expect([await get('/a/b'), await get('/a/b'), ran]).toEqual([200, 200, 2]);
      const message = expect.stringMatching(/handler wipe.*handler\(fn\)/s);
      expect(warnings).toMatchObject([{ code: 'UNWRAPPED_HANDLER', path: ['wipe'], message }]);
    });

    it('never runs under strict, and other routes do', async () => {
      const { di } = container(true);
      const get = await serve(di, wipe);
      expect([await get('/a/b'), await get('/a/b'), await get('/open'), ran]).toEqual([500, 500, 200, 0]);
      await di.close();
    });

    it('is not seen in a wrapped function, or in another default', async () => {
      for (const fn of [handler(wipe), harmless])
        expect(await (await serve(container(true).di, fn))('/a/b')).toBe(200);
    });
  });
});

it('warns once for each anonymous function, whatever its routes', async () => {
  const { di, warnings } = container(false);
  const app = new Hono().use(forHono.requestScope(di));
  const [show, save] = [
    (c, _user = Dependency('User')) => c.text('shown'),
    (c, _user = Dependency('User')) => c.text('saved'),
  ];
  app.get('/a', show).get('/b', show).post('/a', save);
  await app.request('/a');
  await app.request('/b');
  await app.request('/a', { method: 'POST' });
  const message = expect.stringContaining('(anonymous function) of /a ');
  expect(warnings).toMatchObject([{ message }, { message }]);
});

it('leaves a marker that the framework does not fill to throw for itself', async () => {
  const { di, warnings } = container(false);
  const app = Fastify5();
  await app.register(forFastify.requestScope(di));
  app.get('/', third(ok.fastify)[0]!);
  expect([(await app.inject('/')).statusCode, ran, warnings]).toEqual([500, 0, []]);
});
