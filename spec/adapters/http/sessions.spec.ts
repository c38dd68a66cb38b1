// With real session and sign-in middleware, a sign-up whose commit fails leaves its visitor as they were.
import { createServer, type RequestListener } from 'node:http';
import { createRequire } from 'node:module';
import fastifyCookie from '@fastify/cookie';
import fastifySession from '@fastify/session';
import express from 'express';
import expressSession from 'express-session';
import Fastify from 'fastify';
import Koa3 from 'koa';
import koaSession from 'koa-session';
import { Dependency, type DependencyConfigurator } from 'scopewire';
import * as forExpress from 'scopewire/express';
import * as forFastify from 'scopewire/fastify';
import * as forKoa from 'scopewire/koa';
import { describe, expect, it } from 'vitest';
import { send } from './support/client.js';
import { Koa2 } from './support/frameworks.js';
import { ledger, listen, Transaction } from './support/service.js';

const require = createRequire(import.meta.url);
const [{ Passport }, cookieSession] = [require('passport'), require('cookie-session')];
const secret = 'a secret of at least 32 characters';

/** `/visit` starts a session, `/me` shows it, and `/sign-up` and `/plain` sign up in a wrapped and a plain handler. */
type Site = (di: DependencyConfigurator, isAbove: boolean) => RequestListener | Promise<RequestListener>;

const visit = (session) => (session.cart = ['tea']);
const show = (session) => ({ user: session.user ?? session.passport?.user, cart: session.cart });
const signUp = (session) => ((session.user = 'Ada'), session.cart?.pop(), {});

const withPassport: Site = (di, isAbove) => {
  const { requestScope, handler, scopeOf } = forExpress;
  const passport = new Passport();
  passport.serializeUser((user, done) => done(null, user));
  passport.deserializeUser((user, done) => done(null, user));
  const sessions = [expressSession({ secret, resave: false, saveUninitialized: false }), passport.session()];
  const logIn = (req, res) => req.login('Ada', () => res.redirect('/me'));
  return express()
    .set('env', 'test')
    .use(isAbove ? [...sessions, requestScope(di)] : [requestScope(di), ...sessions])
    .get('/visit', (req, res) => void res.json(visit(req.session)))
    .get('/me', (req, res) => void res.json(show(req.session)))
    .get(
      '/sign-up',
      handler(async (req, res, _tx = Dependency(Transaction)) => void logIn(req, res)),
    )
    .get('/plain', (req, res) =>
      scopeOf(req)
        .resolve(Transaction)
        .then(() => logIn(req, res)),
    );
};

const withCookieSession: Site = (di, isAbove) => {
  const { requestScope, handler, scopeOf } = forExpress;
  const sessions = cookieSession({ secret });
  return express()
    .set('env', 'test')
    .use(isAbove ? [sessions, requestScope(di)] : [requestScope(di), sessions])
    .get('/visit', (req, res) => void res.json(visit(req.session)))
    .get('/me', (req, res) => void res.json(show(req.session)))
    .get(
      '/sign-up',
      handler(async (req, _res, _tx = Dependency(Transaction)) => signUp(req.session)),
    )
    .get('/plain', (req, res) =>
      scopeOf(req)
        .resolve(Transaction)
        .then(() => res.json(signUp(req.session))),
    );
};

function withKoaSession(Koa: typeof Koa3, hasStore: boolean): Site {
  return (di, isAbove) => {
    const { requestScope, handler, scopeOf } = forKoa;
    const saved = new Map<string, string>();
    const store = {
      get: async (key: string) => JSON.parse(saved.get(key) ?? 'null'),
      set: async (key: string, data: unknown) => saved.set(key, JSON.stringify(data)),
      destroy: async (key: string) => saved.delete(key),
    };
    const app = new Koa({ keys: [secret] });
    app.use((ctx, next) => next().catch(() => (ctx.status = 500)));
    const sessions = koaSession(hasStore ? { store } : {}, app as never);
    for (const each of isAbove ? [sessions, requestScope(di)] : [requestScope(di), sessions]) app.use(each);
    const routes = {
      '/visit': (ctx) => (ctx.body = visit(ctx.session)),
      '/me': (ctx) => (ctx.body = show(ctx.session)),
      '/sign-up': handler(async (ctx: Koa3.Context, _tx = Dependency(Transaction)) => signUp(ctx.session)),
      '/plain': (ctx) => ((ctx.body = signUp(ctx.session)), scopeOf(ctx).resolve(Transaction)),
    };
    const listener = app.use((ctx, next) => routes[ctx.path](ctx, next)).callback();
    return (req, res) => void listener(req, res);
  };
}

const withFastifySession: Site = async (di, isAbove) => {
  const { requestScope, handler, scopeOf } = forFastify;
  const app = Fastify();
  if (!isAbove) await app.register(requestScope(di));
  await app.register(fastifyCookie).register(fastifySession, { secret, cookie: { secure: false } });
  if (isAbove) await app.register(requestScope(di));
  app.get('/visit', (request) => visit(request.session));
  app.get('/me', (request) => show(request.session));
  app.get(
    '/sign-up',
    handler(async (request, _reply, _tx = Dependency(Transaction)) => signUp(request.session)),
  );
  app.get('/plain', (request) => (signUp(request.session), scopeOf(request).resolve(Transaction)));
  await app.ready();
  return (req, res) => app.routing(req, res);
};

describe.each<[string, Site]>([
  ['passport', withPassport],
  ['cookie-session', withCookieSession],
  ['koa-session in a cookie', withKoaSession(Koa3, false)],
  ['koa-session with a store', withKoaSession(Koa3, true)],
  ['koa-session with a store, on Koa 2', withKoaSession(Koa2, true)],
  ['@fastify/session', withFastifySession],
])('%s', (name, site) => {
  describe.each([
    ['before', '/sign-up'],
    ['before', '/plain'],
    ['after', '/sign-up'],
    ['after', '/plain'],
  ])('%s requestScope, at %s', (order, signUpPath) => {
    async function browser(commit: () => unknown) {
      const port = await listen(createServer(await site(ledger({ commit }).di, order === 'before')));
      const jar = new Map<string, string>();
      return async (path: string) => {
        const reply = await send(port, { path, headers: { cookie: [...jar.values()].join('; ') } });
        for (const cookie of reply.headers['set-cookie'] ?? [])
          jar.set(cookie.split('=')[0]!, cookie.split(';')[0]!);
        return reply;
      };
    }
    const refuse = () => Promise.reject(new Error('the name is taken'));

    it('signs in once the commit has succeeded', async () => {
      const get = await browser(() => {});
      await get('/visit');
      expect((await get(signUpPath)).status).toBeLessThan(400);
      expect(JSON.parse((await get('/me')).text).user).toBe('Ada');
    });

    it('does not sign a new visitor in when it fails', async () => {
      const get = await browser(refuse);
      expect((await get(signUpPath)).status).toBe(500);
      expect((await get('/me')).text).toBe('{}');
    });

    it('leaves the session of a returning one as it was', async () => {
      const get = await browser(refuse);
      await get('/visit');
      expect((await get(signUpPath)).status).toBe(500);
      // passport has destroyed the former session by then.
      expect(JSON.parse((await get('/me')).text)).toEqual(name === 'passport' ? {} : { cart: ['tea'] });
    });
  });
});

describe('passport, after a wrapped sign-in has failed', () => {
  const { requestScope, handler } = forExpress;
  const passport = new Passport().use('guest', {
    authenticate(this: { success(user: string): void }) {
      this.success('guest');
    },
  });
  const bySingleSignOn = handler(async (_req, _res, _next, _tx = Dependency(Transaction)) => JSON.parse('{'));

  it.each([
    ['signs a guest in, and the route commits', (_error, _req, _res, next) => next(), [200, 1]],
    [
      'is never reached, and a redirect does not commit',
      (_error, _req, res, _next) => res.redirect('/in'),
      [302, 0],
    ],
  ])('%s', async (_what, onError, expected) => {
    const { di, seen } = ledger();
    const app = express().use(
      requestScope(di),
      bySingleSignOn,
      onError,
      passport.authenticate('guest', { session: false }),
    );
    app.get('/', (req, res) => void res.json(req['user']));
    expect([(await send(await listen(createServer(app)))).status, seen.commits]).toEqual(expected);
  });
});
