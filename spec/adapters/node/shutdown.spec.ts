import { once } from 'node:events';
import { createServer, get } from 'node:http';
import { connect as connectHttp2, createServer as createHttp2Server } from 'node:http2';
import { connect, type AddressInfo } from 'node:net';
import { buffer, text } from 'node:stream/consumers';
import express from 'express';
import Fastify from 'fastify';
import { DependencyConfigurator, token } from 'scopewire';
import { closeOnSignal, shutdown } from 'scopewire/node';
import { describe, expect, it } from 'vitest';
import { aWhile, deferred, send } from '../http/support/client.js';
import { listen } from '../http/support/service.js';

async function container() {
  const events: string[] = [];
  const di = new DependencyConfigurator();
  di.addSingleton(token<object>('Pool'), {
    useFactory: () => ({}),
    dispose: () => void events.push('closed'),
  });
  await di.start();
  return { di, events };
}

describe('shutdown', () => {
  it('keeps the container open for what a worker has already taken', async () => {
    const { di, events } = await container();
    const close = () => aWhile().then(() => di.run(() => events.push('last job')));
    await shutdown(di, { workers: [{ close }], timeout: Infinity });
    expect(events).toEqual(['last job', 'closed']);
  });

  it('lets a slow client read the whole of a response that has ended', async () => {
    const { di } = await container();
    const body = Buffer.alloc(32 * 1024 * 1024);
    const server = createServer((_req, res) => res.end(body));
    const [res] = await once(get({ host: '127.0.0.1', port: await listen(server) }), 'response');
    const done = shutdown(di, { servers: [server] });
    await aWhile().then(aWhile);
    expect((await buffer(res)).length).toBe(body.length);
    await done;
  });

  it('answers a request that had begun to arrive, and asks its client to close', async () => {
    const { di } = await container();
    const server = createServer((_req, res) => res.end('ok'));
    const accepted = once(server, 'connection');
    const socket = connect(await listen(server), '127.0.0.1');
    socket.write('GET / HTTP/1.1\r\n');
    const [peer] = await accepted;
    await expect.poll(() => peer.bytesRead, { timeout: 10_000 }).toBeGreaterThan(0);
    const done = shutdown(di, { servers: [server] });
    socket.write('Host: localhost\r\n\r\n');
    expect(await text(socket)).toMatch(/200 OK.*Connection: close.*ok$/s);
    await done;
  });

  it('drains a Fastify instance and runs its hooks before the container closes', async () => {
    const { di, events } = await container();
    const [reached, proceed] = [deferred(), deferred()];
    const app = Fastify();
    app.addHook('onClose', async () => void events.push('hook'));
    app.get('/', async () => (reached.resolve(), await proceed.promise, events.push('answered')));
    await app.listen({ host: '127.0.0.1', port: 0 });
    const reply = send((app.server.address() as AddressInfo).port);
    await reached.promise;
    const done = shutdown(di, { servers: [app] });
    await aWhile().then(proceed.resolve);
    expect((await reply).status).toBe(200);
    await done;
    expect(events).toEqual(['answered', 'hook', 'closed']);
  });

  it('closes nothing until onShutdown has settled, and serves until then', async () => {
    const { di, events } = await container();
    const server = createServer((_req, res) => res.end());
    const port = await listen(server);
    const onShutdown = async () => {
      const { status, headers } = await send(port);
      events.push(`${status} ${headers.connection}`);
    };
    await shutdown(di, { servers: [server], workers: [{ close: () => events.push('worker') }], onShutdown });
    expect(events).toEqual(['200 close', 'worker', 'closed']);
  });

  it('starts the timeout after the delay', async () => {
    const { di, events } = await container();
    const start = performance.now();
    let waited = 0;
    const close = () => ((waited = performance.now() - start), aWhile());
    await shutdown(di, { workers: [{ close }], delay: 1100, timeout: 1000 });
    expect(waited).toBeGreaterThan(1090);
    expect(events).toEqual(['closed']);
  });

  it.each([
    [() => JSON.parse('{'), 'JSON'],
    [() => new Promise(() => {}), 'Still busy after 10 ms: onShutdown.'],
  ])(
    'reports an onShutdown that fails or hangs, and closes all the same (%#)',
    async (onShutdown, message) => {
      const { di, events } = await container();
      const workers = [{ close: () => events.push('worker') }];
      await expect(shutdown(di, { workers, onShutdown, timeout: 10 })).rejects.toThrow(message);
      expect(events).toEqual(['worker', 'closed']);
    },
  );

  it('closes the idle HTTP/2 sessions of a Fastify instance', async () => {
    const { di } = await container();
    const app = Fastify({ http2: true, forceCloseConnections: false }).get('/', async () => 'ok');
    const client = connectHttp2(await app.listen({ host: '127.0.0.1', port: 0 }));
    expect(await text(client.request())).toBe('ok');
    await Promise.all([shutdown(di, { servers: [app], timeout: 10_000 }), once(client, 'close')]);
  });

  it('breaks an HTTP/2 session that is still busy at the timeout', async () => {
    const { di } = await container();
    const server = createHttp2Server().listen(0, '127.0.0.1');
    await once(server, 'listening');
    const client = connectHttp2(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
    client
      .on('error', () => {})
      .request()
      .on('error', () => {})
      .resume();
    await once(server, 'stream');
    const closed = once(server, 'close');
    await expect(shutdown(di, { servers: [server], timeout: 10 })).rejects.toThrow('servers[0]');
    await closed;
  });

  it('takes a server that is not listening, and a second call', async () => {
    const { di, events } = await container();
    const servers = [createServer()];
    await Promise.all([shutdown(di, { servers }), shutdown(di, { servers })]);
    expect(events).toEqual(['closed']);
  });

  it('reports every failure and what was still busy, having closed the container', async () => {
    const { di, events } = await container();
    const failure = new Error('the queue is gone');
    const workers = [{ close: () => Promise.reject(failure) }, { close: () => new Promise(() => {}) }];
    await expect(shutdown(di, { workers, timeout: 10 })).rejects.toMatchObject({
      errors: [failure, { message: 'Still busy after 10 ms: workers[1].' }],
    });
    expect(events).toEqual(['closed']);
  });

  it('gives up on a cleanup that never finishes', async () => {
    const di = new DependencyConfigurator();
    di.addSingleton(token<object>('Pool'), {
      useFactory: () => ({}),
      dispose: () => new Promise<void>(() => {}),
    });
    await di.start();
    await expect(shutdown(di, { timeout: 10 })).rejects.toThrow('A cleanup never finished');
  });

  it.each([
    [{ servers: [express()] }, 'servers[0] has no close method. Pass what app.listen() returns'],
    [{ servers: createServer() }, 'servers must be an array'],
    [{ server: createServer() }, 'no option "server"'],
    [{ workers: [undefined] }, 'workers[0] has no close method'],
    [{ timeout: NaN }, 'timeout must be a number'],
    [{ delay: '5' }, 'delay must be a finite number'],
    [{ delay: Infinity }, 'delay must be a finite number'],
    [{ delay: -1 }, 'delay must be a finite number'],
    [{ onShutdown: true }, 'onShutdown must be a function'],
    [{ timeout: '10s' }, 'timeout must be a number'],
  ])('refuses bad options before it closes anything (%#)', async (options, message) => {
    const { di, events } = await container();
    await expect(shutdown(di, options as never)).rejects.toThrow(message);
    expect(() => closeOnSignal(di, options as never)).toThrow(message);
    expect(events).toEqual([]);
  });
});
