import { once } from 'node:events';
import { connect } from 'node:net';
import { PassThrough, Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { describe, expect, it, vi } from 'vitest';
import { aborted, aWhile, deferred } from './support/client.js';
import { frameworks } from './support/frameworks.js';
import { serve, Transaction } from './support/service.js';

const json = { 'content-type': 'application/json' };

describe.each(frameworks)('$name: a scope closes once, when all is over', (framework) => {
  it('after a success, with its signal not aborted', async () => {
    let signal!: AbortSignal;
    const app = await serve(framework, { route: ({ scope }) => ((signal = scope.signal), { ok: true }) });
    expect(await app.send()).toMatchObject({ status: 200, text: '{"ok":true}' });
    await app.expectClosed();
    expect(signal.aborted).toBe(false);
    expect([app.caught, app.reported]).toEqual([[], []]);
  });

  it('after a throw', async () => {
    const app = await serve(framework, { route: () => Promise.reject(new Error('no')) });
    expect((await app.send()).status).toBe(500);
    await app.expectClosed();
  });

  it('after a 404', async () => {
    const app = await serve(framework, {});
    expect((await app.send({ path: '/nowhere' })).status).toBe(404);
    await app.expectClosed();
  });

  it('after an answer by earlier middleware', async () => {
    const route = vi.fn<() => void>();
    const app = await serve(framework, { between: () => 401, route });
    expect((await app.send()).status).toBe(401);
    await app.expectClosed();
    expect(route).not.toHaveBeenCalled();
  });

  it('after the last chunk of a streamed body', async () => {
    const source = new PassThrough();
    const reached = deferred();
    const app = await serve(framework, { route: (io) => (reached.resolve(), io.stream(source)) });
    const reply = app.send();
    source.write('one ');
    await reached.promise.then(aWhile);
    expect(app.seen.closed).toBe(0);
    source.end('two');
    expect(await reply).toMatchObject({ text: 'one two', complete: true });
    await app.expectClosed();
  });

  it('after the client leaves server-sent events', async () => {
    let signal!: AbortSignal;
    const app = await serve(framework, {
      async route(io) {
        signal = io.scope.signal;
        await io.scope.resolve(Transaction);
        const events = new PassThrough();
        events.write('data: hello\n\n');
        io.header('content-type', 'text/event-stream');
        return io.stream(events);
      },
    });
    const reply = app.send();
    await reply.firstChunk;
    expect([app.seen.closed, signal.aborted]).toEqual([0, false]);
    reply.disconnect();
    await app.expectClosed();
    expect([app.seen.commits, signal.aborted]).toEqual([0, true]);
  });

  it.each(['before', 'between'])('after a disconnect in plain middleware %s', async (place) => {
    const reached = deferred();
    const app = await serve(framework, {
      [place]: async (res) => {
        reached.resolve();
        await once(res, 'close');
      },
    });
    const reply = app.send();
    await reached.promise;
    reply.disconnect();
    await app.expectClosed();
    await aWhile();
    expect(app.reported).toEqual([]);
  });

  it('after a disconnect during the request body', async () => {
    const reached = deferred();
    const route = vi.fn<() => void>();
    const app = await serve(framework, { between: () => reached.resolve(), route });
    const headers = { ...json, 'content-length': 100 };
    const reply = app.send({ method: 'POST', headers, body: '{"a":', unfinished: true });
    await reached.promise.then(aWhile);
    reply.disconnect();
    await app.expectClosed();
    expect(route).not.toHaveBeenCalled();
  });

  it('not under a handler that outlives a disconnect, which aborts its signal', async () => {
    const [reached, noticed, proceed] = [deferred(), deferred(), deferred()];
    let late: unknown;
    const app = await serve(framework, {
      async route({ scope }) {
        reached.resolve();
        await aborted(scope.signal);
        noticed.resolve();
        await proceed.promise;
        return (late = await scope.resolve(Transaction));
      },
    });
    const reply = app.send({ method: 'POST', headers: json, body: '{}' });
    await reached.promise;
    reply.disconnect();
    await noticed.promise.then(aWhile);
    expect(app.seen.closed).toBe(0);
    proceed.resolve();
    await app.expectClosed();
    expect([late, app.seen.commits]).toEqual([{}, 0]);
  });

  it('not under a handler that outlives its response', async () => {
    const proceed = deferred();
    const app = await serve(framework, {
      async route(io) {
        await io.scope.resolve(Transaction);
        return io.raw((res) => (res.end('early'), proceed.promise));
      },
    });
    expect(await app.send()).toMatchObject({ status: 200, text: 'early' });
    await aWhile();
    expect(app.seen).toMatchObject({ commits: 1, closed: 0 });
    proceed.resolve();
    await app.expectClosed();
  });

  it('not under work that holds it', async () => {
    let release!: () => void;
    const app = await serve(framework, { route: ({ scope }) => ((release = scope.hold('mail')), {}) });
    await app.send().then(aWhile);
    expect(app.seen.closed).toBe(0);
    release();
    await app.expectClosed();
  });

  it('for each pipelined request of a connection that closes', async () => {
    const app = await serve(framework, { route: ({ scope }) => aborted(scope.signal).then(() => ({})) });
    const socket = connect(app.port, '127.0.0.1');
    socket.write('GET / HTTP/1.1\r\nHost: localhost\r\n\r\n'.repeat(15));
    await vi.waitFor(() => expect(app.seen.opened).toBe(15), 10_000);
    socket.destroy();
    await app.expectClosed(15);
  });

  it.each(['before', 'after'])(
    'for a pipelined request that starts to pipe %s its connection closes',
    async (when) => {
      const app = await serve(framework, {
        async route(io) {
          if (app.seen.opened === 1 || when === 'after') await aborted(io.scope.signal).then(() => aWhile());
          await io.raw((res) => pipeline(Readable.from(['a']), res).catch(() => {}));
        },
      });
      const socket = connect(app.port, '127.0.0.1');
      const request = 'GET / HTTP/1.1\r\nHost: localhost\r\n\r\n';
      for (const opened of [1, 2]) {
        socket.write(request);
        await vi.waitFor(() => expect(app.seen.opened).toBe(opened), 10_000);
        await aWhile();
      }
      socket.destroy();
      await app.expectClosed(2);
    },
  );

  it('before a closing container does, which refuses new requests with a 503', async () => {
    const [reached, proceed] = [deferred(), deferred()];
    const app = await serve(framework, {
      async route({ scope }) {
        reached.resolve();
        await proceed.promise;
        return await scope.resolve(Transaction);
      },
    });
    const reply = app.send();
    await reached.promise;
    const closed = app.di.close();
    expect((await app.send()).status).toBe(503);
    proceed.resolve();
    expect((await reply).status).toBe(200);
    await closed;
    expect(app.seen).toMatchObject({ opened: 1, commits: 1, closed: 1 });
  });
});
