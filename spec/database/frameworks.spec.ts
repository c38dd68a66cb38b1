// When each framework ends a transaction. The pool has one connection, so a store that asks too early would hang.
import { createServer, type Server } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { createAdaptorServer } from '@hono/node-server';
import connectPgSimple from 'connect-pg-simple';
import express from 'express';
import session from 'express-session';
import Fastify from 'fastify';
import { Hono } from 'hono';
import Koa from 'koa';
import pg from 'pg';
import { type DependencyConfigurator, injected, type Scope } from 'scopewire';
import * as forExpress from 'scopewire/express';
import * as forFastify from 'scopewire/fastify';
import * as forHono from 'scopewire/hono';
import * as forKoa from 'scopewire/koa';
import { beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { send } from '../adapters/http/support/client.js';
import { frameworks } from '../adapters/http/support/frameworks.js';
import { listen } from '../adapters/http/support/service.js';
import { containerOn, failure, useItems } from './support/application.js';
import { libraries } from './support/libraries.js';

const { url, saved, query } = useItems();
beforeAll(() => query('create table session (sid text primary key, sess json, expire timestamp)'));
const onPg = () => containerOn(libraries[0]!, url);

type Route = (scope: Scope, path: string) => Promise<number>;
type Build = (di: DependencyConfigurator, pool: pg.Pool, route: Route) => Server | Promise<Server>;

const saveSession = (pool: pg.Pool) =>
  pool.query("insert into session values (gen_random_uuid(), '{}', now())");

const onExpress =
  (isStoreFirst: boolean): Build =>
  (di, pool, route) => {
    const store = new (connectPgSimple(session))({
      pool,
      pruneSessionInterval: false,
    });
    const middleware = [
      session({ store, secret: 'spec', resave: false, saveUninitialized: true }),
      forExpress.requestScope(di),
    ];
    const app = express()
      .set('env', 'test')
      .use(isStoreFirst ? middleware : middleware.reverse());
    app.use(
      forExpress.handler(
        async (req, res) => void res.sendStatus(await route(forExpress.scopeOf(req), req.path)),
      ),
    );
    return createServer(app);
  };

const withStores: Record<string, Build> = {
  'Express, with connect-pg-simple before requestScope': onExpress(true),
  'Express, with connect-pg-simple after it': onExpress(false),
  Koa(di, pool, route) {
    const app = new Koa()
      .use((_, next) => next().finally(() => saveSession(pool)))
      .use(forKoa.requestScope(di));
    app.use(async (ctx) => void (ctx.status = await route(forKoa.scopeOf(ctx), ctx.path))).silent = true;
    return createServer(app.callback());
  },
  Hono(di, pool, route) {
    const app = new Hono()
      .use((_, next) => next().finally(() => saveSession(pool)))
      .use(forHono.requestScope(di));
    app.get('*', async (c) => new Response('done', { status: await route(forHono.scopeOf(c), c.req.path) }));
    app.onError((_, c) => c.text('failed', 500));
    return createAdaptorServer({ fetch: app.fetch }) as Server;
  },
  async Fastify(di, pool, route) {
    const app = Fastify();
    await app.register(forFastify.requestScope(di));
    app.addHook('onSend', () => saveSession(pool).then(() => {}));
    app.get('*', async (request, reply) =>
      reply.code(await route(forFastify.scopeOf(request), request.url)).send({}),
    );
    await app.ready();
    return app.server;
  },
};

it.each(Object.keys(withStores))('a session store shares the pool on %s', async (name) => {
  const { di, open } = onPg();
  const server = await withStores[name]!(di, await di.resolve(pg.Pool), async (scope, path) => {
    const tx = await open(scope);
    await tx.insert(path);
    if (path === '/throws') throw failure;
    if (path === '/spoilt') await tx.query('select 1/0').catch(() => {});
    if (path === '/dry') scope.rollbackOnly();
    return path === '/refuses' ? 409 : 200;
  });
  const port = await listen(server);
  const paths = ['/saves', '/throws', '/spoilt', '/dry', '/refuses'];
  const replies = await Promise.all(paths.map((path) => send(port, { path })));
  expect(replies.map(({ status }) => status)).toEqual([200, 500, 500, 200, 409]);
  expect(await saved()).toEqual(['/saves']);
  expect(await query('delete from session returning 1')).not.toEqual([]);
});

describe.each(frameworks)('on $name', (framework) => {
  async function request(rest: (io, tx) => unknown, options = {}) {
    const logged = vi.spyOn(console, 'error').mockImplementation(() => {});
    onTestFinished(() => logged.mockRestore());
    const { di, open } = onPg();
    class Unused {
      show() {}
    }
    const server = await framework.build({
      di: di.addScoped(Unused),
      controller: Unused,
      options: { onError() {}, ...options },
      before() {},
      between() {},
      plain() {},
      caught: () => 500,
      async route(io) {
        const tx = await open(io.scope);
        await tx.insert('a');
        return rest(io, tx);
      },
    });
    const { status } = await send(await listen(server));
    return [status, await saved()];
  }

  it('the row is there when a success arrives', async () => {
    expect(await request(() => ({}))).toEqual([200, ['a']]);
  });

  it('a handler that answers and throws in one go saves nothing', async () => {
    expect(await request((io) => (io.json({}), Promise.reject(failure)))).toEqual([500, []]);
  });

  it('an injected call that nobody awaits is part of the transaction', async () => {
    const answer = async (io, tx) => {
      const listener = await io.scope.resolve(injected([], () => sleep(30).then(() => tx.insert('b'))));
      listener();
      return {};
    };
    expect(await request(answer)).toEqual([200, ['a', 'b']]);
  });

  it('a commit that fails is a 500', async () => {
    expect(await request((_, tx) => tx.query("insert into pairs values ('a'), ('a')"))).toEqual([500, []]);
  });

  it('commitWhen decides', async () => {
    expect(await request(() => ({}), { commitWhen: () => false })).toEqual([200, []]);
    expect(await request(() => ({}), { commitWhen: () => JSON.parse('{') })).toEqual([500, []]);
    expect(await request((io) => (io.status(409), {}), { commitWhen: () => true })).toEqual([409, ['a']]);
  });
});
