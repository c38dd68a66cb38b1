import { createServer } from 'node:http';
import { PassThrough } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { fileURLToPath } from 'node:url';
import { createGunzip } from 'node:zlib';
import compression from 'compression';
import express5 from 'express';
import session from 'express-session';
import multer from 'multer';
import { Dependency, injected, Scope, token } from 'scopewire';
import { ExpressRequest, ExpressResponse, handler, requestScope, scopeOf } from 'scopewire/express';
import { describe, expect, it } from 'vitest';
import { aborted, aWhile, deferred, send, type Sending } from './support/client.js';
import { express4 } from './support/frameworks.js';
import { ledger, listen, Transaction, type Ledger } from './support/service.js';

const failure = new Error('no');
const fails = () => Promise.reject(failure);

describe.each([
  ['Express 4', express4],
  ['Express 5', express5],
])('%s', (_name, express) => {
  async function start(options?: Ledger) {
    const books = ledger(options);
    const app = express().set('env', 'test');
    app.use(requestScope(books.di, { setup: books.witness }));
    const port = await listen(createServer(app));
    return { ...books, app, send: (sending?: Sending) => send(port, sending) };
  }

  it('injects markers in any position, and the explicit form', async () => {
    const { app, send } = await start();
    const same = (req, other) => [req === other];
    app.get(
      '/0',
      handler(async (tx = Dependency(Transaction)) => tx),
    );
    app.get(
      '/1',
      handler(async (req, own = Dependency(ExpressRequest)) => same(req, own)),
    );
    app.get(
      '/2',
      handler(async (_req, res, own = Dependency(ExpressResponse)) => same(res, own)),
    );
    app.get(
      '/3',
      handler(async (req, _res, _next, own = Dependency(ExpressRequest)) => same(req, own)),
    );
    app.get(
      '/explicit',
      handler(injected([ExpressRequest], async (own, req: ExpressRequest) => same(req, own))),
    );
    app.get(
      '/rest',
      handler((...args: unknown[]) => args.length),
    );
    const paths = ['/0', '/1', '/2', '/3', '/explicit', '/rest'];
    const replies = await Promise.all(paths.map((path) => send({ path })));
    expect(replies.map((reply) => reply.text)).toEqual(['{}', '[true]', '[true]', '[true]', '[true]', '3']);
  });

  it("injects the markers of a singleton controller's method from the request's scope", async () => {
    class Pages {
      async url(_req: ExpressRequest, _res: ExpressResponse, own = Dependency(ExpressRequest)) {
        return own.url;
      }
    }
    const AnyPages = token<Pages>('AnyPages');
    const { app, di, send } = await start();
    di.addSingleton(Pages).addAlias(AnyPages, Pages);
    app.get('/class', handler(Pages, 'url')).get('/token', handler(AnyPages, 'url'));
    app.get('/typo', handler(Pages, 'uri' as 'url'));
    expect((await send({ path: '/class' })).text).toBe('"/class"');
    expect((await send({ path: '/token' })).text).toBe('"/token"');
    expect((await send({ path: '/typo' })).text).toContain('Pages has no method');
  });

  it('shares the scope between middleware, the handler and the error handler', async () => {
    const { app, send, seen, expectClosed } = await start();
    const transactions = new Set();
    app.use(
      handler(
        async (_req, _res, next, tx = Dependency(Transaction)) => (transactions.add(tx), next(), 'unsent'),
      ),
    );
    app.get(
      '/',
      handler(async (_req, _res, next) => next('route')),
    );
    app.get(
      '/',
      handler(
        async (_req, _res, next, tx = Dependency(Transaction)) => (transactions.add(tx), next(failure)),
      ),
    );
    app.use(
      handler(
        async (error, _req, _res, _next, tx = Dependency(Transaction)) => (
          transactions.add(tx),
          String(error)
        ),
      ),
    );
    expect((await send()).text).toBe('"Error: no"');
    await expectClosed();
    expect([transactions.size, seen.commits, seen.thrownIn]).toEqual([1, 0, [failure]]);
  });

  it("shows generators a plain handler's error, by way of a wrapped error handler", async () => {
    const { app, send, seen, expectClosed } = await start();
    app.get('/', (req, _res, next) => void scopeOf(req).resolve(Transaction).then(fails).catch(next));
    app.use(handler(async (_error, _req, res, _next) => res.redirect('/login')));
    expect((await send()).status).toBe(302);
    await expectClosed();
    expect([seen.commits, seen.thrownIn]).toEqual([0, [failure]]);
  });

  it('keeps the scope for an error handler outside nested routers, after a disconnect', async () => {
    const { app, send, expectClosed } = await start();
    const [reached, handled] = [deferred(), deferred<unknown>()];
    const route = handler(
      async (scope = Dependency(Scope)) => (reached.resolve(), aborted(scope.signal).then(fails)),
    );
    app.use(express.Router().use(express.Router().use(express.Router().get('/', route))));
    app.use(
      handler(async (error, _req, _res, _next, _tx = Dependency(Transaction)) => handled.resolve(error)),
    );
    const reply = send();
    await reached.promise;
    reply.disconnect();
    expect(await handled.promise).toBe(failure);
    await expectClosed();
  });

  it("gives a failed commit to the route's own error handler, or to Express's", async () => {
    const { app, send } = await start({ commit: fails });
    const route = handler(async (tx = Dependency(Transaction)) => tx);
    app.get('/own', route, (_error, _req, res, _next) => void res.sendStatus(409)).get('/', route);
    expect((await send({ path: '/own' })).status).toBe(409);
    expect((await send()).status).toBe(500);
  });

  it('lets a committed answer leave before an error that came during the commit', async () => {
    const [committing, thrown] = [deferred(), deferred()];
    const { app, send, seen } = await start({
      commit: () => (committing.resolve(), thrown.promise.then(aWhile)),
    });
    app.get(
      '/',
      handler(async (_req, res, tx = Dependency(Transaction)) => {
        res.json(tx);
        await committing.promise;
        thrown.resolve();
        throw failure;
      }),
    );
    expect(await send()).toMatchObject({ status: 200, complete: true });
    expect(seen.commits).toBe(1);
  });

  it('looks sent while it waits for the commit', async () => {
    const { app, send } = await start();
    const observed: unknown[] = [];
    app.get(
      '/',
      handler(async (_req, res, _tx = Dependency(Transaction)) => {
        res.json('first');
        observed.push(res.headersSent, res.writableEnded);
        try {
          res.status(202).json('second, and longer');
        } catch (error) {
          observed.push((error as { code: string }).code);
        }
        return 'third';
      }),
    );
    expect(await send()).toMatchObject({ status: 200, text: '"first"' });
    expect(observed).toEqual([true, true, 'ERR_HTTP_HEADERS_SENT']);
  });

  it('sends no success for an answer that was on its way when the handler threw', async () => {
    const { app, send } = await start();
    app.get(
      '/',
      handler(
        async (_req, res, _tx = Dependency(Transaction)) => (setImmediate(() => res.json('ok')), fails()),
      ),
    );
    app.use((_error, _req, _res, _next) => {});
    expect((await send()).status).toBe(500);
  });

  it('survives a failed pipeline, which takes the socket from the request', async () => {
    const { app, send, expectClosed } = await start();
    app.post(
      '/',
      (req, res) => void pipeline(req, createGunzip(), new PassThrough()).catch(() => res.status(400).end()),
    );
    expect((await send({ method: 'POST', body: 'x'.repeat(200_000) })).status).toBe(400);
    await expectClosed();
  });

  it('holds a file back for the commit', async () => {
    const { app, send } = await start({ commit: fails });
    app.get(
      '/',
      handler(async (_req, res, _tx = Dependency(Transaction)) =>
        res.sendFile(fileURLToPath(import.meta.url), { dotfiles: 'allow' }),
      ),
    );
    expect(await send()).not.toMatchObject({ status: 200, complete: true });
  });

  it.each([
    ['compression', () => compression({ threshold: 0 })],
    ['an unsaved session', () => session({ secret: 'spec', resave: false, saveUninitialized: false })],
    ['a saved session', () => session({ secret: 'spec', resave: false, saveUninitialized: true })],
  ])('fails a commit behind %s that wrapped the response unseen', async (_what, wrapper) => {
    const { app, send, expectClosed } = await start({ commit: fails });
    app.use(handler(async (_req, _res, next, _tx = Dependency(Transaction)) => next()));
    app.use(wrapper()).get('/', (_req, res) => void res.json({ id: 1 }));
    expect(await send()).not.toMatchObject({ status: 200, complete: true });
    await expectClosed();
  });

  it('keeps the ambient scope behind multer', async () => {
    const { app, di, send } = await start({ ambient: true });
    const own = (req) => [di.currentScope === scopeOf(req), req.file.buffer.length];
    app.post(
      '/wrapped',
      multer().single('f'),
      handler(async (req) => own(req)),
    );
    app.post('/plain', multer().single('f'), (req, res) => void res.json(own(req)));
    const upload = (path: string, size: number) =>
      send({
        method: 'POST',
        path,
        headers: { 'content-type': 'multipart/form-data; boundary=b' },
        body: `--b\r\nContent-Disposition: form-data; name="f"; filename="f"\r\n\r\n${'x'.repeat(size)}\r\n--b--\r\n`,
      });
    const replies = await Promise.all([
      upload('/wrapped', 300_000),
      upload('/plain', 200_000),
      upload('/plain', 1),
    ]);
    expect(replies.map((reply) => reply.text)).toEqual(['[true,300000]', '[true,200000]', '[true,1]']);
  });

  it('keeps one scope through a mounted application with its own requestScope', async () => {
    const { app, di, send, seen, expectClosed } = await start();
    const Area = token<string>('Area');
    const mounted = express().use(
      requestScope(di.addScopeValue(Area), { setup: (scope) => scope.provide(Area, 'admin') }),
    );
    mounted.get(
      '/',
      handler(async (area = Dependency(Area), _tx = Dependency(Transaction)) => area),
    );
    app.use(handler(async (_req, _res, next, _tx = Dependency(Transaction)) => next())).use(mounted);
    expect((await send()).text).toBe('"admin"');
    await expectClosed();
    expect(seen.commits).toBe(1);
  });

  it('commits the scopes of two containers before the response', async () => {
    const { app, send, seen, expectClosed } = await start({ commit: aWhile });
    const other = ledger({ commit: aWhile });
    app.use(handler(async (_req, _res, next, _tx = Dependency(Transaction)) => next()));
    app.use(requestScope(other.di)).get(
      '/',
      handler(async (tx = Dependency(Transaction)) => tx),
    );
    expect((await send()).text).toBe('{}');
    expect([seen.commits, other.seen.commits]).toEqual([1, 1]);
    await expectClosed();
  });

  it('says what is missing when there is no requestScope', async () => {
    const app = express()
      .set('env', 'test')
      .get(
        '/',
        handler(() => 1),
      );
    expect((await send(await listen(createServer(app)))).text).toContain('app.use(requestScope(di))');
  });
});
