import { createServer } from 'node:http';
import Koa from 'koa';
import { Dependency } from 'scopewire';
import { handler, requestScope } from 'scopewire/koa';
import { describe, expect, it } from 'vitest';
import { aWhile, deferred, send } from './support/client.js';
import { ledger, listen, Transaction, type Ledger } from './support/service.js';

async function start(options: Ledger & { above?: Koa.Middleware }, ...middleware: Koa.Middleware[]) {
  const books = ledger(options);
  const app = new Koa();
  const errors: unknown[] = [];
  app.on('error', (error) => errors.push(error));
  if (options.above) app.use(options.above);
  for (const each of [requestScope(books.di, { setup: books.witness }), ...middleware]) app.use(each);
  const listener = app.callback();
  const port = await listen(createServer((req, res) => void listener(req, res)));
  return { ...books, errors, reply: await send(port) };
}

describe('Koa', () => {
  it('injects middleware, and does not send what comes back from next', async () => {
    const { reply, seen } = await start(
      {},
      handler(async (_ctx, next, _tx = Dependency(Transaction)) => next()),
      (ctx) => (ctx.status = 202),
    );
    expect([reply.status, reply.text, seen.commits]).toEqual([202, 'Accepted', 1]);
  });

  it("keeps the handler's own body over what it returns", async () => {
    const { reply } = await start(
      {},
      handler((ctx) => ((ctx.body = 'own'), 'returned')),
    );
    expect(reply.text).toBe('own');
  });

  it("gives a failed commit to Koa's own error handling", async () => {
    const failure = new Error('no');
    const route = handler(async (tx = Dependency(Transaction)) => tx);
    const { reply, errors } = await start({ commit: () => Promise.reject(failure) }, route);
    expect([reply.status, reply.text, errors]).toEqual([500, 'Internal Server Error', [failure]]);
  });

  it('commits first when middleware above turns a 404 into a success', async () => {
    const above: Koa.Middleware = (ctx, next) => next().then(() => (ctx.body = 'fallback'));
    const { reply, seen } = await start(
      { above, commit: aWhile },
      handler(async (_tx = Dependency(Transaction)) => {}),
    );
    expect([reply.text, seen.commits]).toEqual(['fallback', 1]);
  });

  it('keeps the scope for a handler that timeout middleware gave up on', async () => {
    const proceed = deferred();
    const { reply, seen, expectClosed } = await start(
      {},
      (ctx, next) => Promise.race([next(), aWhile().then(() => (ctx.status = 503))]),
      handler(async (_tx = Dependency(Transaction)) => proceed.promise),
    );
    await aWhile();
    expect([reply.status, seen.closed]).toEqual([503, 0]);
    proceed.resolve();
    await expectClosed();
    expect(seen.commits).toBe(0);
  });
});
