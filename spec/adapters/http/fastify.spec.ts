import { once } from 'node:events';
import { connect } from 'node:http2';
import { resolve } from 'node:path';
import { Readable } from 'node:stream';
import files from '@fastify/static';
import Fastify5, { type FastifyReply, type FastifyRequest } from 'fastify';
import { Dependency, injected, Scope } from 'scopewire';
import { handler, requestScope, scopeOf } from 'scopewire/fastify';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { aborted, aWhile, deferred, send } from './support/client.js';
import { Fastify4 } from './support/frameworks.js';
import { ledger, listen, Transaction, type Ledger } from './support/service.js';

const failure = new Error('no');
const fails = () => Promise.reject(failure);

describe.each([
  ['Fastify 4', Fastify4],
  ['Fastify 5', Fastify5],
])('%s', (_name, Fastify) => {
  async function start(options?: Ledger, serverOptions = {}) {
    const books = ledger(options);
    const app = Fastify(serverOptions);
    const reported: unknown[] = [];
    await app.register(
      requestScope(books.di, { setup: books.witness, onError: (error) => reported.push(error) }),
    );
    return { ...books, app, reported };
  }

  it('works under inject', async () => {
    const { app, seen, expectClosed } = await start();
    let signal!: AbortSignal;
    app.get(
      '/',
      handler(async (request, tx = Dependency(Transaction)) => ((signal = scopeOf(request).signal), tx)),
    );
    expect((await app.inject('/')).json()).toEqual({});
    await expectClosed();
    expect([seen.commits, signal.aborted]).toEqual([1, false]);
  });

  it('fails under inject as it does on a socket', async () => {
    const { app, reported } = await start({ commit: fails });
    app.get(
      '/',
      handler(async (tx = Dependency(Transaction)) => tx),
    );
    app.get(
      '/stream',
      handler(async (_tx = Dependency(Transaction)) => Readable.from(['a', 'b'])),
    );
    expect((await app.inject('/')).statusCode).toBe(500);
    await expect(app.inject('/stream')).rejects.toThrow('destroyed before completion');
    expect(reported).toEqual([failure]);
  });

  it('injects hooks and error handlers, with the instance as this', async () => {
    const { app, seen, expectClosed } = await start();
    const transactions = new Set();
    app.addHook(
      'preHandler',
      handler(async (_request, _reply, tx = Dependency(Transaction)) => void transactions.add(tx)),
    );
    app.setErrorHandler(
      handler(async function (error, _request, reply, tx = Dependency(Transaction)) {
        void reply.code(409);
        return [error.message, transactions.has(tx), this === app];
      }),
    );
    app.get('/', fails);
    expect((await app.inject('/')).json()).toEqual(['no', true, true]);
    await expectClosed();
    expect(seen.thrownIn).toEqual([failure]);
  });

  it('answers once, and stops at a hook that answered, behind a slow onSend hook', async () => {
    const { app } = await start();
    const onSend = vi.fn<() => Promise<void>>(aWhile);
    const route = vi.fn<() => string>();
    app.addHook('onSend', onSend);
    app.get(
      '/',
      { preHandler: handler(async (_request, reply) => void reply.code(401).send('who?')) },
      route,
    );
    expect((await app.inject('/')).body).toBe('who?');
    expect([onSend.mock.calls.length, route.mock.calls.length]).toEqual([1, 0]);
  });

  it('does not commit when a later onSend hook fails', async () => {
    const { app, seen, expectClosed } = await start();
    app.get(
      '/',
      { onSend: fails },
      handler(async (tx = Dependency(Transaction)) => tx),
    );
    expect((await app.inject('/')).statusCode).toBe(500);
    await expectClosed();
    expect(seen.commits).toBe(0);
  });

  it('answers a failed commit of a hijacked reply', async () => {
    const { app, reported } = await start({ commit: fails });
    app.get(
      '/',
      handler(async (_request, reply, _tx = Dependency(Transaction)) => void reply.hijack().raw.end('ok')),
    );
    await app.ready();
    expect((await send(await listen(app.server))).status).toBe(500);
    expect(reported).toEqual([failure]);
  });

  describe('a handler that is not async', () => {
    const later = (reply: FastifyReply) => void aWhile().then(() => reply.send('later'));
    class Pages {
      show(_request: FastifyRequest, reply: FastifyReply, _tx = Dependency(Transaction)) {
        later(reply);
      }
    }

    it.each([
      [
        'a function',
        handler((_request: FastifyRequest, reply: FastifyReply, _tx = Dependency(Transaction)) =>
          later(reply),
        ),
      ],
      ['a method', handler(Pages, 'show')],
      [
        'a list',
        handler(
          injected([Transaction], (_tx, _request: FastifyRequest, reply: FastifyReply) => later(reply)),
        ),
      ],
    ])('answers from a callback, as %s', async (_form, route) => {
      const { app, di, seen, expectClosed } = await start();
      di.addSingleton(Pages);
      expect((await app.get('/', route).inject('/')).body).toBe('later');
      await expectClosed();
      expect(seen.commits).toBe(1);
    });

    it('does so as an error handler, and after a hook that returns nothing', async () => {
      const { app } = await start();
      app.setErrorHandler(handler((_error, _request, reply) => later(reply)));
      expect((await app.get('/', { preHandler: handler(() => {}) }, fails).inject('/')).body).toBe('later');
    });

    it('gives an empty answer for a promise of nothing', async () => {
      const { app } = await start();
      expect(
        await app
          .get(
            '/',
            handler(() => aWhile()),
          )
          .inject('/'),
      ).toMatchObject({ statusCode: 200, body: '' });
    });

    it.runIf(Fastify === Fastify5)('answers with reply.sendFile', async () => {
      const { app, seen } = await start();
      await app.register(files, { root: resolve('.'), serve: false });
      app.get(
        '/',
        handler((_request, reply, _tx = Dependency(Transaction)) => void reply.sendFile('package.json')),
      );
      expect([(await app.inject('/')).json().name, seen.commits]).toEqual(['scopewire', 1]);
    });
  });

  it('refuses a wrapped hook that takes done', async () => {
    const { app } = await start();
    app.get('/', { preHandler: handler(((_request, _reply, done) => done()) as () => void) }, () => 'ok');
    expect((await app.inject('/')).json().message).toContain('cannot take done');
  });

  describe('over HTTP/2', () => {
    async function request(options: Ledger, route: (scope: Scope) => unknown) {
      const service = await start(options, { http2: true });
      service.app.get(
        '/',
        handler(async (scope = Dependency(Scope), _tx = Dependency(Transaction)) => route(scope)),
      );
      await service.app.ready();
      const client = connect(`http://127.0.0.1:${await listen(service.app.server)}`);
      onTestFinished(() => client.destroy());
      return { ...service, stream: client.request({ ':path': '/' }).resume() };
    }

    it.each([
      [200, 1, aWhile],
      [500, 0, fails],
    ])('answers %i after the commit', async (status, commits, commit) => {
      const { stream, seen, expectClosed } = await request({ commit }, () => ({}));
      const [headers] = await once(stream, 'response');
      expect([headers[':status'], seen.commits]).toEqual([status, commits]);
      await expectClosed();
    });

    it('resets a stream whose commit fails', async () => {
      const { stream, expectClosed } = await request({ commit: fails }, () => Readable.from(['a', 'b']));
      await expect(once(stream, 'close')).rejects.toMatchObject({ code: 'ERR_HTTP2_STREAM_ERROR' });
      await expectClosed();
    });

    it('aborts for a stream that the client cancels', async () => {
      const reached = deferred();
      const { stream, seen, expectClosed } = await request(
        {},
        (scope) => (reached.resolve(), aborted(scope.signal).then(() => ({}))),
      );
      await reached.promise;
      stream.close(8);
      await expectClosed();
      expect(seen.commits).toBe(0);
    });
  });
});
