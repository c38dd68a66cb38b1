import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { serve } from '@hono/node-server';
import { build } from 'esbuild';
import { Hono, type Context } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { streamSSE, streamText } from 'hono/streaming';
import { Dependency, Scope, token } from 'scopewire';
import { handler, requestScope, scopeOf } from 'scopewire/hono';
import { describe, expect, it, onTestFinished } from 'vitest';
import { aborted, aWhile, deferred } from './support/client.js';
import { ledger, Transaction, type Ledger } from './support/service.js';

const failure = new Error('no');
const fails = () => Promise.reject(failure);

function start(options?: Ledger) {
  const books = ledger(options);
  const reported: unknown[] = [];
  const app = new Hono();
  app.use(requestScope(books.di, { setup: books.witness, onError: (error) => reported.push(error) }));
  app.use(handler(async (_c, next, _tx = Dependency(Transaction)) => next()));
  return { ...books, app, reported };
}

const slowText = (c: Context) => streamText(c, async (out) => out.write('a').then(aWhile));

describe('Hono, with no Node response underneath', () => {
  it('commits and closes for a whole answer, read or not', async () => {
    const { app, seen, expectClosed } = start({ commit: aWhile });
    app.get(
      '/',
      handler(() => ({ id: 1 })),
    );
    const response = await app.request('/');
    expect(seen.commits).toBe(1);
    await expectClosed();
    expect(await response.json()).toEqual({ id: 1 });
  });

  it('gives a failed commit to a wrapped onError', async () => {
    const { app, expectClosed } = start({ commit: fails });
    app.get('/', (c) => c.redirect('/done'));
    app.onError(
      handler(async (error: Error, _c: Context, scope = Dependency(Scope)) => [error.message, scope.closed]),
    );
    const response = await app.request('/');
    expect([response.status, response.headers.get('location')]).toEqual([500, null]);
    expect(await response.json()).toEqual(['no', false]);
    await expectClosed();
  });

  it('commits a stream at its end', async () => {
    const { app, seen, expectClosed } = start({ commit: aWhile });
    app.get('/', slowText);
    const response = await app.request('/');
    expect(seen).toMatchObject({ commits: 0, closed: 0 });
    expect(await response.text()).toBe('a');
    expect(seen.commits).toBe(1);
    await expectClosed();
  });

  it('breaks a stream whose commit fails, before its declared length is reached', async () => {
    const { app, reported, expectClosed } = start({ commit: fails });
    app.get('/', (c) => (c.header('content-length', '1'), slowText(c)));
    await expect((await app.request('/')).body!.getReader().read()).rejects.toBe(failure);
    await expectClosed();
    expect(reported).toEqual([failure]);
  });

  it('aborts when the reader cancels', async () => {
    const { app, seen, expectClosed } = start();
    app.get('/', (c) =>
      streamSSE(c, async () => {
        await aborted(scopeOf(c).signal);
      }),
    );
    await (await app.request('/')).body!.cancel();
    await expectClosed();
    expect(seen.commits).toBe(0);
  });

  it('closes for HEAD, whose body nobody reads', async () => {
    const { app, seen, expectClosed } = start();
    app.get('/', slowText);
    expect((await app.request('/', { method: 'HEAD' })).status).toBe(200);
    await expectClosed();
    expect(seen.commits).toBe(1);
  });

  it("follows the request's signal, and tells of no success", async () => {
    const { app, seen, expectClosed } = start();
    const [reached, controller] = [deferred(), new AbortController()];
    app.get(
      '/',
      handler(async (c) => (reached.resolve(), aborted(scopeOf(c).signal).then(() => ({})))),
    );
    const response = app.request('/', { signal: controller.signal });
    await reached.promise;
    controller.abort();
    expect((await response).status).toBe(499);
    await expectClosed();
    expect(seen.commits).toBe(0);
  });

  it("answers with a provider's HTTPException, and with a 503 once the container has closed", async () => {
    const { app, di } = start();
    const User = token<object>('User');
    di.addScoped(User, { useFactory: () => Promise.reject(new HTTPException(401)) });
    app.get(
      '/',
      handler(async (user = Dependency(User)) => user),
    );
    expect((await app.request('/')).status).toBe(401);
    await di.close();
    expect((await app.request('/')).status).toBe(503);
  });

  it('does not commit for a handler that gives no answer', async () => {
    const { app, seen, expectClosed } = start();
    app
      .onError((_error, c) => c.text('caught', 500))
      .get(
        '/',
        handler(() => {}),
      );
    expect((await app.request('/')).status).toBe(500);
    await expectClosed();
    expect(seen.commits).toBe(0);
  });
});

describe('Hono, on a runtime that stops at the response', () => {
  it('bundles with no Node module', async () => {
    const { metafile } = await build({
      entryPoints: ['lib/adapters/hono.ts'],
      bundle: true,
      platform: 'neutral',
      external: ['node:*'],
      write: false,
      metafile: true,
      logLevel: 'error',
    });
    expect(Object.values(metafile.outputs).flatMap((output) => output.imports)).toEqual([]);
  });

  it.each([
    ['a whole answer', (c: Context) => c.text('a')],
    ['a stream', slowText],
    ['an error', () => Promise.reject(new HTTPException(409))],
  ])('gives waitUntil the cleanups and onError of %s', async (_what, route) => {
    const { di } = ledger();
    const Slow = token<object>('Slow');
    di.addScoped(Slow, { useFactory: () => ({}), dispose: () => aWhile().then(fails) });
    const reported: unknown[] = [];
    const onError = (error: unknown) => aWhile().then(() => reported.push(error));
    const app = new Hono().use(requestScope(di, { setup: (scope) => scope.resolve(Slow), onError }));
    const kept: Promise<unknown>[] = [];
    const context = { waitUntil: (work) => kept.push(work), passThroughOnException() {}, props: {} };
    await (await app.get('/', route).request('/', {}, {}, context)).text();
    expect([kept.length, reported]).toEqual([1, []]);
    await kept[0];
    expect(reported).toMatchObject([{ errors: expect.arrayContaining([failure]) }]);
  });
});

it("commits a 204 with an empty text, which Hono's Node server allows", async () => {
  const { app, seen, expectClosed } = start();
  app.get('/', (c) => c.text('', 204 as never));
  const server = serve({ fetch: app.fetch, port: 0, hostname: '127.0.0.1' });
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  expect((await fetch(`http://127.0.0.1:${(server.address() as AddressInfo).port}`)).status).toBe(204);
  expect(seen.commits).toBe(1);
  await expectClosed();
});
