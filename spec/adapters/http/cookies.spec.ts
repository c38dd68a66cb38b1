import { createServer } from 'node:http';
import express5 from 'express';
import session from 'express-session';
import Fastify5 from 'fastify';
import { Hono } from 'hono';
import { setCookie } from 'hono/cookie';
import Koa3 from 'koa';
import { Dependency } from 'scopewire';
import * as forExpress from 'scopewire/express';
import * as forFastify from 'scopewire/fastify';
import * as forHono from 'scopewire/hono';
import * as forKoa from 'scopewire/koa';
import { describe, expect, it } from 'vitest';
import { send } from './support/client.js';
import { express4, Fastify4, Koa2 } from './support/frameworks.js';
import { ledger, listen, Transaction } from './support/service.js';

const failingCommit = () => ledger({ commit: () => Promise.reject(new Error('the name is taken')) }).di;
const write = async (tx = Dependency(Transaction)) => tx;

describe.each([
  ['Express 4', express4],
  ['Express 5', express5],
])('%s: a sign-up whose commit fails is not signed in', (_name, express) => {
  const { requestScope, handler } = forExpress;
  async function start(order: string) {
    const sessions = session({ secret: 'spec', resave: false, saveUninitialized: true });
    const scoping = requestScope(failingCommit());
    const app = express().set('env', 'test');
    app.use(order === 'before' ? [sessions, scoping] : [scoping, sessions]);
    app.get('/me', (req, res) => void res.json(req.session['user'] ?? 'nobody'));
    app.get(
      '/sign-up',
      handler(async (req, _res, tx = Dependency(Transaction)) => ((req.session['user'] = 'Ada'), tx)),
    );
    return { app, port: await listen(createServer(app)) };
  }

  describe.each(['before', 'after'])('with express-session %s requestScope', (order) => {
    it("under Express's own error handler", async () => {
      const { port } = await start(order);
      const { status, headers } = await send(port, { path: '/sign-up' });
      expect([status, headers['set-cookie']]).toEqual([500, undefined]);
    });

    it('under an error handler, whose own cookie stays', async () => {
      const { app, port } = await start(order);
      app.use(handler(async (_error, _req, res, _next) => res.cookie('flash', 'taken').redirect('/')));
      const { status, headers } = await send(port, { path: '/sign-up' });
      expect([status, headers['set-cookie']]).toEqual([302, ['flash=taken; Path=/']]);
    });

    it('by a cookie that the client had already', async () => {
      const { port } = await start(order);
      const headers = {
        cookie: (await send(port, { path: '/me' })).headers['set-cookie']![0]!.split(';')[0]!,
      };
      expect((await send(port, { path: '/sign-up', headers })).status).toBe(500);
      expect((await send(port, { path: '/me', headers })).text).toBe('"nobody"');
    });
  });

  it('when express-session wraps the response after the last wrapped handler', async () => {
    const app = express().set('env', 'test').use(requestScope(failingCommit()));
    app.use(handler(async (_req, _res, next, _tx = Dependency(Transaction)) => next()));
    app.use(session({ secret: 'spec', resave: false, saveUninitialized: true }));
    app.get('/', (_req, res) => void res.json({ id: 1 }));
    const { status, headers } = await send(await listen(createServer(app)));
    expect([status, headers['set-cookie']]).toEqual([500, undefined]);
  });
});

// Each framework's session middleware sets its cookie at the moment that these do.
describe('a failed commit sets no session cookie', () => {
  it.each([
    ['Koa 2', Koa2],
    ['Koa 3', Koa3],
  ])('on %s', async (_name, Koa) => {
    const app = new Koa().use((ctx, next) => next().catch(() => (ctx.body = 'sorry')));
    app.use((ctx, next) => next().finally(() => ctx.cookies.set('session', 'Ada')));
    const listener = app.use(forKoa.requestScope(failingCommit())).use(forKoa.handler(write)).callback();
    const { text, headers } = await send(await listen(createServer((req, res) => void listener(req, res))));
    expect([text, headers['set-cookie']]).toEqual(['sorry', undefined]);
  });

  it.each([
    ['Fastify 4', Fastify4],
    ['Fastify 5', Fastify5],
  ])('on %s', async (_name, Fastify) => {
    const app = Fastify();
    await app.register(forFastify.requestScope(failingCommit()));
    app.addHook('onSend', async (_request, reply) => void reply.header('Set-Cookie', 'session=Ada'));
    app.setErrorHandler(
      (_error, _request, reply) => void reply.header('set-cookie', 'flash=taken').send('sorry'),
    );
    const { body, headers } = await app.get('/', forFastify.handler(write)).inject('/');
    expect([body, [headers['set-cookie']].flat()]).toEqual(['sorry', ['flash=taken']]);
  });

  it('on Hono', async () => {
    const app = new Hono().use((c, next) => next().then(() => setCookie(c, 'session', 'Ada')));
    app.onError((_error, c) => (setCookie(c, 'flash', 'taken'), c.text('sorry', 500)));
    app.use(forHono.requestScope(failingCommit())).get('/', forHono.handler(write));
    expect((await app.request('/')).headers.getSetCookie()).toEqual(['flash=taken; Path=/']);
  });
});
