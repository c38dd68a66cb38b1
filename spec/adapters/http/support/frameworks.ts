import { createServer, type Server, type ServerResponse } from 'node:http';
import { createRequire } from 'node:module';
import { Readable } from 'node:stream';
import { createAdaptorServer, type HttpBindings } from '@hono/node-server';
import { RESPONSE_ALREADY_SENT } from '@hono/node-server/utils/response';
import { bodyParser } from '@koa/bodyparser';
import compression from 'compression';
import express5 from 'express';
import session from 'express-session';
import Fastify5 from 'fastify';
import { Hono } from 'hono';
import Koa3 from 'koa';
import { Dependency, Scope, type DependencyConfigurator, type Key } from 'scopewire';
import * as forExpress from 'scopewire/express';
import * as forFastify from 'scopewire/fastify';
import * as forHono from 'scopewire/hono';
import * as forKoa from 'scopewire/koa';

const require = createRequire(import.meta.url);
export const express4: typeof express5 = require('express4');
export const Koa2: typeof Koa3 = require('koa2');
export const Fastify4: typeof Fastify5 = require('fastify4');

/** What a case can do in a handler, each in its framework's own way. Return what `json` and `stream` return. */
export interface Io {
  scope: Scope;
  /** The object that the framework's first key provides, and what `scopeOf` gives for it. */
  own: unknown;
  scopeOf(): Scope;
  status(code: number): void;
  header(name: string, value: string): void;
  body(): unknown;
  json(value: unknown): unknown;
  stream(source: Readable): unknown;
  /** Takes the Node response over. */
  raw(write: (res: ServerResponse) => unknown): Promise<unknown>;
}

export interface Blueprint {
  di: DependencyConfigurator;
  options: {
    parent?: (own: unknown) => Scope | PromiseLike<Scope>;
    level?: string;
    setup?: (scope: Scope) => unknown;
    commitWhen?: (status: number) => boolean;
    onError?: (error: unknown) => unknown;
  };
  /** Plain middleware ahead of `requestScope`. */
  before(res: ServerResponse): unknown;
  /** Plain middleware between it and the body parser. It answers with the status that it returns. */
  between(res: ServerResponse): unknown;
  /** The wrapped handler of `/`. */
  route(io: Io): unknown;
  /** The plain handler of `/plain`. */
  plain(scope: Scope): unknown;
  /** Served at `/controller`. */
  controller: Key<{ show(): unknown }>;
  /** Called by the framework's error handling, which answers with the status that it returns. */
  caught(error: unknown): number;
}

export interface Framework {
  name: string;
  key: Key<unknown>;
  build(blueprint: Blueprint): Server | Promise<Server>;
}

function onExpress(name: string, express: typeof express5, wrappers?: 'before' | 'after'): Framework {
  const { requestScope, handler, scopeOf, ExpressRequest } = forExpress;
  const wrap = () => [
    compression({
      threshold: 0,
      filter: (_req, res) => res.getHeader('content-type') !== 'text/event-stream',
    }),
    session({ secret: 'spec', resave: false, saveUninitialized: true }),
  ];
  return {
    name: wrappers ? `${name}, compression and express-session ${wrappers}` : name,
    key: ExpressRequest,
    build(plan) {
      const app = express().set('env', 'test');
      app.use((_req, res, next) => void Promise.resolve(plan.before(res)).then(() => next()));
      if (wrappers === 'before') app.use(wrap());
      app.use(requestScope(plan.di, plan.options));
      if (wrappers === 'after') app.use(wrap());
      app.use((_req, res, next) => {
        void Promise.resolve(plan.between(res)).then((code) =>
          code ? res.sendStatus(Number(code)) : next(),
        );
      });
      app.use(express.json());
      const router = express.Router();
      router.all(
        '/',
        handler(async (req, res, scope = Dependency(Scope)) =>
          plan.route({
            scope,
            own: req,
            scopeOf: () => scopeOf(req),
            status: (code) => void res.status(code),
            header: (header, value) => void res.set(header, value),
            body: () => req.body,
            json: (value) => res.json(value),
            stream: (source) => source.on('error', () => res.destroy()).pipe(res),
            raw: async (write) => {
              await write(res);
            },
          }),
        ),
      );
      router.all('/plain', (req, res, next) => {
        Promise.resolve(plan.plain(scopeOf(req))).then((value) => res.json(value), next);
      });
      router.all('/controller', handler(plan.controller, 'show'));
      app.use(router);
      app.use((error, _req, res, next) => {
        const status = plan.caught(error);
        if (res.headersSent) next(error);
        else res.status(status).send('caught');
      });
      return createServer(app);
    },
  };
}

function onKoa(name: string, Koa: typeof Koa3): Framework {
  const { requestScope, handler, scopeOf, KoaContext } = forKoa;
  return {
    name,
    key: KoaContext,
    build(plan) {
      const app = new Koa();
      app.on('error', (error) => plan.caught(error));
      app.use(async (ctx, next) => {
        await plan.before(ctx.res);
        await next().catch((error) => {
          ctx.status = plan.caught(error);
          ctx.body = 'caught';
        });
      });
      app.use(requestScope(plan.di, plan.options));
      app.use(async (ctx, next) => {
        const code = await plan.between(ctx.res);
        if (code) ctx.status = Number(code);
        else await next();
      });
      app.use(bodyParser());
      const routes: Record<string, Koa3.Middleware> = {
        '/': handler(async (ctx, scope = Dependency(Scope)) =>
          plan.route({
            scope,
            own: ctx,
            scopeOf: () => scopeOf(ctx),
            status: (code) => void (ctx.status = code),
            header: (header, value) => ctx.set(header, value),
            body: () => ctx.request.body,
            json: (value) => void (ctx.body = value),
            stream: (source) => void (ctx.body = source),
            async raw(write) {
              ctx.respond = false;
              ctx.res.statusCode = 200;
              try {
                await write(ctx.res);
              } catch (error) {
                ctx.respond = true;
                throw error;
              }
            },
          }),
        ),
        '/plain': async (ctx) => void (ctx.body = await plan.plain(scopeOf(ctx))),
        '/controller': handler(plan.controller, 'show'),
      };
      app.use((ctx, next) => routes[ctx.path]?.(ctx, next));
      const listener = app.callback();
      return createServer((req, res) => void listener(req, res));
    },
  };
}

const onFastify = (name: string, Fastify: typeof Fastify5): Framework => ({
  name,
  key: forFastify.FastifyRequest,
  async build(plan) {
    const { requestScope, handler, scopeOf } = forFastify;
    const app = Fastify();
    app.addHook('onRequest', async (_request, reply) => {
      await plan.before(reply.raw);
    });
    await app.register(requestScope(plan.di, plan.options));
    app.addHook('onRequest', async (_request, reply) => {
      const code = await plan.between(reply.raw);
      if (code) return reply.code(Number(code)).send();
    });
    app.setErrorHandler((error, _request, reply) => void reply.code(plan.caught(error)).send('caught'));
    app.all(
      '/',
      handler(async (request, reply, scope = Dependency(Scope)) =>
        plan.route({
          scope,
          own: request,
          scopeOf: () => scopeOf(request),
          status: (code) => void reply.code(code),
          header: (header, value) => void reply.header(header, value),
          body: () => request.body,
          json: (value) => reply.send(value),
          stream: (source) => reply.send(source),
          raw: async (write) => {
            await write(reply.raw);
          },
        }),
      ),
    );
    app.all('/plain', async (request) => plan.plain(scopeOf(request)));
    app.all('/controller', handler(plan.controller, 'show'));
    await app.ready();
    return app.server;
  },
});

const onHono: Framework = {
  name: 'Hono',
  key: forHono.HonoContext,
  build(plan) {
    const { requestScope, handler, scopeOf } = forHono;
    const app = new Hono<{ Bindings: HttpBindings }>();
    app.onError((error, c) => c.text('caught', plan.caught(error) as 500));
    app.use(async (c, next) => {
      await plan.before(c.env.outgoing);
      await next();
    });
    app.use(requestScope(plan.di, plan.options));
    app.use(async (c, next) => {
      const code = await plan.between(c.env.outgoing);
      if (code) return c.text('early', code as 401);
      if (c.req.header('content-type') === 'application/json') await c.req.json();
      return await next();
    });
    app.all(
      '/',
      handler(async (c, scope = Dependency(Scope)) =>
        plan.route({
          scope,
          own: c,
          scopeOf: () => scopeOf(c),
          status: (code) => c.status(code as 200),
          header: (header, value) => c.header(header, value),
          body: () => c.req.json(),
          json: (value) => c.json(value as object),
          stream: (source) => c.body(Readable.toWeb(source) as ReadableStream),
          raw: async (write) => (await write(c.env.outgoing), RESPONSE_ALREADY_SENT),
        }),
      ),
    );
    app.all('/plain', async (c) => c.json((await plan.plain(scopeOf(c))) as object));
    app.all('/controller', handler(plan.controller, 'show'));
    return createAdaptorServer({ fetch: app.fetch }) as Server;
  },
};

export const frameworks: Framework[] = [
  ...([undefined, 'before', 'after'] as const).flatMap((wrappers) => [
    onExpress('Express 4', express4, wrappers),
    onExpress('Express 5', express5, wrappers),
  ]),
  onKoa('Koa 2', Koa2),
  onKoa('Koa 3', Koa3),
  onFastify('Fastify 4', Fastify4),
  onFastify('Fastify 5', Fastify5),
  onHono,
];
