import { once } from 'node:events';
import { createServer, ServerResponse } from 'node:http';
import websocket from '@fastify/websocket';
import express from 'express';
import Fastify, { type FastifyRequest } from 'fastify';
import { Hono } from 'hono';
import { Dependency } from 'scopewire';
import * as forExpress from 'scopewire/express';
import { FastifyReply, handler, requestScope } from 'scopewire/fastify';
import * as forHono from 'scopewire/hono';
import { describe, expect, it, onTestFinished } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import { aborted, aWhile } from './support/client.js';
import { frameworks, type Io } from './support/frameworks.js';
import { ledger, listen, serve, Transaction, type Ledger } from './support/service.js';

const failure = new Error('no');
const fails = () => Promise.reject(failure);

function open(port: number) {
  const client = new WebSocket(`ws://127.0.0.1:${port}`);
  onTestFinished(() => client.on('error', () => {}).terminate());
  return client;
}

function echo(socket: WebSocket) {
  socket.send('hello');
  socket.on('message', (data) => socket.send(data));
}

async function expectEcho(client: WebSocket) {
  client.send('ping');
  expect(String((await once(client, 'message'))[0])).toBe('ping');
}

const upgrade = ({ req }: ServerResponse) =>
  new WebSocketServer({ noServer: true }).handleUpgrade(req, req.socket, Buffer.alloc(0), echo);

const upgrading =
  (then: (io: Io) => unknown = () => {}) =>
  async (io: Io) => {
    await io.scope.resolve(Transaction);
    if (io.scope.has(FastifyReply)) io.scope.resolveSync(FastifyReply).hijack();
    return io.raw((res) => (upgrade(res), then(io)));
  };

describe.each(frameworks)('$name: an upgrade is the answer', (framework) => {
  it('which leaves after the commit, and outlives the scope', async () => {
    const app = await serve(framework, { route: upgrading(), commit: aWhile });
    const client = open(app.port);
    expect([String((await once(client, 'message'))[0]), app.seen.commits]).toEqual(['hello', 1]);
    await app.expectClosed();
    await expectEcho(client);
    expect([app.caught, app.reported, app.seen.thrownIn]).toEqual([[], [], []]);
  });

  it.each([
    ['the commit fails', upgrading(), fails],
    ['the handler throws at once', upgrading(fails), undefined],
  ])('and is a 500 when %s', async (_when, route, commit) => {
    const app = await serve(framework, { route, commit });
    await expect(once(open(app.port), 'open')).rejects.toThrow('Unexpected server response: 500');
    await app.expectClosed();
    expect([app.seen.commits, app.seen.thrownIn, [...app.caught, ...app.reported]]).toEqual([
      0,
      [failure],
      [failure],
    ]);
  });

  it('for a handler that lasts as long as the socket', async () => {
    const app = await serve(framework, { route: upgrading(({ scope }) => aborted(scope.signal)) });
    const client = open(app.port);
    await once(client, 'message').then(aWhile);
    expect(app.seen).toMatchObject({ commits: 1, closed: 0 });
    client.terminate();
    await app.expectClosed();
  });

  it('but not a handshake that is refused, nor a request that only asks for one', async () => {
    const asking = { headers: { upgrade: 'websocket' } };
    const refusing = await serve(framework, { route: upgrading() });
    expect((await refusing.send(asking)).status).toBe(400);
    await refusing.expectClosed();
    const ignoring = await serve(framework, { route: ({ scope }) => scope.resolve(Transaction) });
    expect((await ignoring.send(asking)).text).toBe('{}');
    expect([refusing.seen.commits, ignoring.seen.commits]).toEqual([0, 1]);
  });
});

describe('@fastify/websocket', () => {
  async function start(options: Ledger) {
    const books = ledger(options);
    const app = Fastify();
    await app.register(websocket).register(requestScope(books.di, { setup: books.witness, onError() {} }));
    app.get(
      '/',
      { websocket: true, preHandler: handler(async (_tx = Dependency(Transaction)) => {}) },
      handler(async (socket: WebSocket, _request: FastifyRequest, _tx = Dependency(Transaction)) =>
        echo(socket),
      ),
    );
    await app.ready();
    return { ...books, app };
  }

  it('injects the handler of a socket, and commits before the upgrade leaves', async () => {
    const { app, seen, expectClosed } = await start({ commit: aWhile });
    const client = open(await listen(app.server));
    await once(client, 'message');
    expect(seen.commits).toBe(1);
    await expectClosed();
    await expectEcho(client);
  });

  it('refuses the upgrade when the commit fails', async () => {
    const { app, expectClosed } = await start({ commit: fails });
    await expect(once(open(await listen(app.server)), 'open')).rejects.toThrow('500');
    await expectClosed();
  });

  it('works under injectWS, in ambient mode too', async () => {
    const { app, seen, expectClosed } = await start({ ambient: true });
    (await app.injectWS('/')).terminate();
    await expectClosed();
    expect(seen.commits).toBe(1);
  });
});

it('ends a request that is upgraded first and routed afterwards, as express-ws does it', async () => {
  const { di, seen, witness, expectClosed } = ledger();
  const app = express()
    .use(forExpress.requestScope(di, { setup: witness }))
    .use(forExpress.handler(async (_req, _res, next, _tx = Dependency(Transaction)) => next()))
    .use((req) => echo(Object.assign(req, { wsHandled: true })['ws']));
  const server = createServer();
  new WebSocketServer({ server }).on('connection', (ws, req) =>
    app(Object.assign(req, { ws, wsHandled: false }), new ServerResponse(req)),
  );
  const client = open(await listen(server));
  await once(client, 'message');
  await expectClosed();
  expect(seen.commits).toBe(1);
  await expectEcho(client);
});

it('refuses an upgrade that follows any answer, as that of @hono/node-ws does, when the commit fails', async () => {
  const { di, witness, expectClosed } = ledger({ commit: fails });
  const app = new Hono()
    .onError((_error, c) => c.body(null, 500))
    .use(forHono.requestScope(di, { setup: witness }))
    .use(forHono.handler(async (_tx = Dependency(Transaction)) => new Response()));
  const server = createServer().on('upgrade', async (incoming, socket, head) => {
    await app.request('/', {}, { incoming, outgoing: undefined });
    new WebSocketServer({ noServer: true }).handleUpgrade(incoming, socket, head, echo);
  });
  await expect(once(open(await listen(server)), 'open')).rejects.toThrow('500');
  await expectClosed();
});
