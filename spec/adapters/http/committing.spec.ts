import { once } from 'node:events';
import type { ServerResponse } from 'node:http';
import { connect } from 'node:net';
import { PassThrough, Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { describe, expect, it } from 'vitest';
import { aborted, aWhile, deferred } from './support/client.js';
import { frameworks, type Io } from './support/frameworks.js';
import { serve, Transaction } from './support/service.js';

interface Answer {
  how: string;
  answer: (io: Io) => unknown;
  method?: string;
  status?: number;
  text?: string;
  /** Bytes may have left by the commit, so a failure may be a broken connection. */
  begun?: boolean;
}

async function* slowly() {
  yield Buffer.from('a');
  await aWhile();
  yield Buffer.from('b');
  await aWhile();
}

const raw = (write: (res: ServerResponse) => unknown) => (io: Io) => io.raw(write);
const endLater = (res: ServerResponse) => aWhile().then(() => void res.end());

const answers: Answer[] = [
  { how: 'a returned value', answer: () => ({ id: 1 }), text: '{"id":1}' },
  { how: 'its own JSON', answer: (io) => io.json({ id: 1 }), text: '{"id":1}' },
  { how: 'a value for HEAD', answer: () => ({ id: 1 }), method: 'HEAD', text: '' },
  { how: 'end', answer: raw((res) => res.end('ab')) },
  { how: 'writeHead and end', answer: raw((res) => res.writeHead(201, { a: 'b' }).end('ab')), status: 201 },
  { how: 'a 204', answer: raw((res) => res.writeHead(204).end()), status: 204, text: '' },
  { how: 'a redirect', answer: raw((res) => res.writeHead(303, { location: '/' }).end('ab')), status: 303 },
  {
    how: 'an awaited end',
    // compression, which adds `flush`, takes no callback.
    answer: raw(
      (res) =>
        new Promise<void>((done) =>
          Object.hasOwn(res, 'flush') ? res.once('close', done).end('ab') : res.end('ab', done),
        ),
    ),
  },
  { how: 'writes', answer: raw((res) => (res.write('a'), res.end('b'))), begun: true },
  { how: 'a stream', answer: (io) => io.stream(Readable.from(slowly())), begun: true },
  { how: 'an awaited pipeline', answer: raw((res) => pipeline(slowly(), res)), begun: true },
  {
    how: 'a stream of a declared length',
    answer: (io) => (io.header('content-length', '2'), io.stream(Readable.from(slowly()))),
    begun: true,
  },
  ...[{ 'Content-Length': 2 }, ['Content-Length', '2']].map((headers) => ({
    how: `a body of the length in ${JSON.stringify(headers)}, long before end`,
    answer: raw(async (res) => {
      res.writeHead(200, headers).write('a');
      res.write('62', 'hex');
      await endLater(res);
    }),
    begun: true,
  })),
  {
    how: 'a flushed 204, long before end',
    answer: raw((res) => (res.writeHead(204).flushHeaders(), endLater(res))),
    status: 204,
    text: '',
  },
  {
    how: 'a flushed head for HEAD, long before end',
    answer: raw((res) => (res.flushHeaders(), res.write('ab'), endLater(res))),
    method: 'HEAD',
    text: '',
  },
];

const inTransaction = (route: (io: Io) => unknown) => async (io: Io) => {
  await io.scope.resolve(Transaction);
  return route(io);
};

const failure = new Error('could not serialize access');
const fails = () => Promise.reject(failure);

describe.each(frameworks)('$name: no complete success without a commit', (framework) => {
  describe.each(answers)('answering with $how', ({ answer, method, status = 200, text = 'ab', begun }) => {
    it('commits first', async () => {
      const app = await serve(framework, {
        route: inTransaction(answer),
        commit: () => aWhile().then(aWhile),
      });
      const reply = await app.send({ method });
      expect(app.seen.commits).toBe(1);
      expect(reply).toMatchObject({ status, text, complete: true });
      await app.expectClosed();
      expect([app.seen.commits, app.caught, app.reported]).toEqual([1, [], []]);
    });

    it('fails with the commit, and tells of it once', async () => {
      const app = await serve(framework, {
        route: inTransaction(answer),
        commit: () => aWhile().then(fails),
      });
      const reply = await app.send({ method });
      const outcome = reply.complete ? reply.status : 'broken';
      expect(begun ? [500, 'broken'] : [500]).toContain(outcome);
      await app.expectClosed();
      expect([...app.caught, ...app.reported].filter((error) => error === failure)).toHaveLength(1);
      expect(app.seen.thrownIn).toEqual([failure]);
    });
  });

  it.each(['/', '/plain', '/controller'])('gives a failed commit of %s to the framework', async (path) => {
    const route = inTransaction((io) => io.json({ id: 1 }));
    const app = await serve(framework, {
      route,
      plain: (scope) => scope.resolve(Transaction),
      commit: fails,
    });
    expect(await app.send({ path })).toMatchObject({ status: 500, text: 'caught' });
    await app.expectClosed();
    expect([app.caught, app.reported]).toEqual([[failure], []]);
  });

  it('keeps the headers of the withdrawn answer out of the error response', async () => {
    const app = await serve(framework, {
      commit: fails,
      route: inTransaction((io) => {
        io.status(201);
        io.header('location', '/orders/1');
        io.header('cache-control', 'max-age=60');
        io.header('access-control-allow-origin', '*');
        return { id: 'x'.repeat(100) };
      }),
    });
    const { headers, text } = await app.send();
    expect(text).toBe('caught');
    expect(headers['content-type']).toMatch(/^text/);
    expect(headers['access-control-allow-origin']).toBe('*');
    expect([headers.location, headers['cache-control']]).toEqual([undefined, undefined]);
  });

  const error = new Error('out of stock');
  it.each([
    ['before it answers', () => Promise.reject(error)],
    ['as soon as it has answered', (io: Io) => (void io.json({}), Promise.reject(error))],
    ['as soon as it has ended the response', raw((res) => (res.end('ab'), Promise.reject(error)))],
    ['after writeHead', raw((res) => (res.writeHead(200), aWhile().then(() => Promise.reject(error))))],
  ])('does not commit for a handler that throws %s', async (_when, route) => {
    const app = await serve(framework, { route: inTransaction(route) });
    expect(await app.send()).toMatchObject({ status: 500, text: 'caught' });
    await app.expectClosed();
    expect([app.seen.commits, app.seen.thrownIn, app.caught]).toEqual([0, [error], [error]]);
  });

  it('breaks the connection for a handler that throws part of the way through', async () => {
    const route = raw((res) => (res.write('a'), aWhile().then(() => Promise.reject(error))));
    const app = await serve(framework, { route: inTransaction(route) });
    expect((await app.send()).complete).toBe(false);
    await app.expectClosed();
    expect([app.seen.commits, app.seen.thrownIn]).toEqual([0, [error]]);
  });

  it.each([0, 30])('does not commit for a stream that fails after %i ms', async (delay) => {
    const route = (io: Io) => {
      const source = new PassThrough();
      source.write('a');
      setTimeout(() => source.destroy(error), delay);
      return io.stream(source);
    };
    const app = await serve(framework, { route: inTransaction(route) });
    expect(await app.send()).not.toMatchObject({ status: 200, complete: true });
    await app.expectClosed();
    expect(app.seen.commits).toBe(0);
  });

  it('breaks off a success whose status is changed to a failure too late', async () => {
    const route = raw((res) => (res.write('a'), (res.statusCode = 500), res.end()));
    const app = await serve(framework, { route: inTransaction(route) });
    expect((await app.send()).complete).toBe(false);
    await app.expectClosed();
    expect(app.seen.commits).toBe(0);
  });

  it('drops what is written after the end while the commit runs', async () => {
    const written = deferred();
    const route = raw(
      (res) => (res.end('ab'), aWhile().then(() => (res.write('c'), res.end('d'), written.resolve()))),
    );
    const app = await serve(framework, { route: inTransaction(route), commit: () => written.promise });
    expect(await app.send()).toMatchObject({ status: 200, text: 'ab', complete: true });
  });

  it.each([
    ['status', (res: ServerResponse) => res.writeHead(42).end()],
    ['status message', (res: ServerResponse) => Object.assign(res, { statusMessage: 'a\nb' }).end()],
  ])('does not commit for a %s that Node refuses', async (_what, write) => {
    const app = await serve(framework, {
      route: inTransaction(
        raw((res) => {
          try {
            write(res);
          } finally {
            res.statusMessage = '';
          }
        }),
      ),
    });
    expect((await app.send()).status).toBe(500);
    await app.expectClosed();
    expect(app.seen.commits).toBe(0);
  });

  it('does not commit for a value that cannot be serialised', async () => {
    const app = await serve(framework, { route: inTransaction(() => ({ id: 1n })) });
    expect((await app.send()).status).toBe(500);
    await app.expectClosed();
    expect(app.seen.commits).toBe(0);
  });

  it('does not commit after a throw, whatever the error handler answers', async () => {
    const app = await serve(framework, {
      route: inTransaction(() => Promise.reject(error)),
      caught: () => 302,
    });
    expect((await app.send()).status).toBe(302);
    await app.expectClosed();
    expect(app.seen.commits).toBe(0);
  });

  it.each([
    { status: 400, commits: 0 },
    { status: 503, commits: 0 },
    { status: 422, commits: 1, commitWhen: (status: number) => status < 500 },
    { status: 202, commits: 0, commitWhen: (status: number) => status === 200 },
  ])('commits $commits times for a $status', async ({ status, commits, commitWhen }) => {
    const route = inTransaction((io) => (io.status(status), {}));
    const app = await serve(framework, { route, options: { commitWhen } });
    expect(await app.send()).toMatchObject({ status, text: '{}' });
    expect(app.seen.commits).toBe(commits);
    await app.expectClosed();
    expect([app.seen.commits, app.seen.thrownIn]).toEqual([commits, []]);
  });

  it('fails the request when commitWhen throws', async () => {
    const commitWhen = () => {
      throw error;
    };
    const app = await serve(framework, { route: inTransaction(() => ({})), options: { commitWhen } });
    expect((await app.send()).status).toBe(500);
    await app.expectClosed();
    expect([app.seen.commits, app.caught]).toEqual([0, [error]]);
  });

  it('finishes a commit that a disconnect interrupts, before it cleans up', async () => {
    const [committing, proceed] = [deferred(), deferred()];
    let signal!: AbortSignal;
    const app = await serve(framework, {
      route: inTransaction((io) => ((signal = io.scope.signal), {})),
      commit: () => (committing.resolve(), proceed.promise),
    });
    const reply = app.send();
    await committing.promise;
    reply.disconnect();
    await aborted(signal).then(aWhile);
    expect(app.seen.closed).toBe(0);
    proceed.resolve();
    await app.expectClosed();
    expect([app.seen.commits, app.reported]).toEqual([1, []]);
  });

  it('commits a transaction begun after the response, once the handler is done', async () => {
    const route = (io: Io) =>
      io.raw((res) => (res.end(), once(res, 'close')).then(() => io.scope.resolve(Transaction)));
    const app = await serve(framework, { route });
    expect((await app.send()).status).toBe(200);
    await app.expectClosed();
    expect(app.seen.commits).toBe(1);
  });

  it('fails a request whose scope a shutdown closed by force', async () => {
    const [reached, proceed] = [deferred(), deferred()];
    const route = inTransaction(() => (reached.resolve(), proceed.promise.then(() => ({}))));
    const app = await serve(framework, { route });
    const reply = app.send({ path: '/?secret=1' });
    await reached.promise;
    const report = await app.di
      .close({ timeout: 1 })
      .catch((timedOut) => String([timedOut, ...timedOut.errors]));
    expect(report).toContain('GET /');
    expect(report).not.toContain('secret');
    proceed.resolve();
    expect((await reply).status).toBe(500);
    expect(app.seen).toMatchObject({ commits: 0, closed: 1 });
  });

  it('resets the connection of an HTTP/1.0 client, to whom a close is the end of the body', async () => {
    const route = inTransaction(raw((res) => (res.write('a'), endLater(res))));
    const received = deferred();
    const app = await serve(framework, { route, commit: () => received.promise.then(aWhile).then(fails) });
    const socket = connect(app.port, '127.0.0.1').on('data', () => received.resolve());
    socket.write('GET / HTTP/1.0\r\nHost: localhost\r\n\r\n');
    await expect(once(socket, 'end')).rejects.toMatchObject({ code: 'ECONNRESET' });
  });
});
