// An injected call that nobody awaits is part of its request's work.
import { once } from 'node:events';
import type { ServerResponse } from 'node:http';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { Dependency, type Scope } from 'scopewire';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { aborted, aWhile, deferred } from './support/client.js';
import { frameworks, type Io } from './support/frameworks.js';
import { serve, Transaction } from './support/service.js';

/** Calls `work` inside an injected call that has the request's transaction. */
async function inCall(scope: Scope, work: () => unknown) {
  await scope.resolve(Transaction);
  return { ended: scope.resolveSync((_tx = Dependency(Transaction)) => work())() };
}

describe.each(frameworks)('$name: a call that nobody awaits', (framework) => {
  it.each<[string, (io: Io) => unknown]>([
    ['returned', () => ({ id: 1 })],
    ['sent', (io) => (io.json({ id: 1 }), { id: 1 })],
    ['written by hand', (io) => io.raw((res) => res.end('{"id":1}'))],
  ])('ends before the commit of an answer that is %s', async (_how, answer) => {
    const log: string[] = [];
    const app = await serve(framework, {
      commit: () => log.push('commit'),
      between: (res) => void res.on('finish', () => log.push('answered')),
      route: (io) => inCall(io.scope, () => aWhile().then(() => log.push('write'))).then(() => answer(io)),
    });
    expect(await app.send()).toMatchObject({ status: 200, text: '{"id":1}' });
    await app.expectClosed();
    expect(log).toEqual(['write', 'commit', 'answered']);
  });

  it('ends before the commit of a plain handler', async () => {
    const log: string[] = [];
    const app = await serve(framework, {
      commit: () => log.push('commit'),
      plain: (scope) => inCall(scope, () => aWhile().then(() => log.push('write'))).then(() => ({})),
    });
    expect((await app.send({ path: '/plain' })).status).toBe(200);
    expect(log).toEqual(['write', 'commit']);
  });

  it('does not delay an answer with nothing to commit, and what it begins later is committed', async () => {
    const slow = deferred();
    const app = await serve(framework, {
      route: ({ scope }) => (
        void scope.resolveSync(() => slow.promise.then(() => scope.resolve(Transaction)))(),
        {}
      ),
    });
    expect((await app.send()).status).toBe(200);
    await aWhile();
    expect(app.seen.closed).toBe(0);
    slow.resolve();
    await app.expectClosed();
    expect([app.seen.commits, app.reported]).toEqual([1, []]);
  });

  it('keeps the scope of a failed request, whose answer does not wait', async () => {
    const slow = deferred();
    const app = await serve(framework, {
      route: ({ scope }) => inCall(scope, () => slow.promise).then(() => JSON.parse('{')),
    });
    expect((await app.send()).status).toBe(500);
    await aWhile();
    expect(app.seen.closed).toBe(0);
    slow.resolve();
    await app.expectClosed();
    expect(app.seen.commits).toBe(0);
  });

  it('commits nothing if the client leaves while it is waited for', async () => {
    const started = deferred();
    const app = await serve(framework, {
      route: ({ scope }) => inCall(scope, () => aborted(scope.signal)).then(() => (started.resolve(), {})),
    });
    const reply = app.send();
    await started.promise.then(aWhile);
    reply.disconnect();
    await app.expectClosed();
    expect(app.seen.commits).toBe(0);
  });

  it('fails the request if it never ends, by its name', async () => {
    const started = deferred();
    const app = await serve(framework, {
      async route({ scope }) {
        await scope.resolve(Transaction);
        void scope.resolveSync(function stuck() {
          return deferred().promise;
        })();
        started.resolve();
        return {};
      },
    });
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'], shouldAdvanceTime: true });
    onTestFinished(() => void vi.useRealTimers());
    const reply = app.send();
    await started.promise.then(aWhile).then(aWhile);
    await vi.advanceTimersByTimeAsync(31_000);
    expect((await reply).status).toBe(500);
    expect([app.seen.commits, String(app.caught[0])]).toEqual([
      0,
      expect.stringContaining('a call of stuck'),
    ]);
  });
});

describe.each(frameworks)('$name: a call that waits for the response is not waited for', (framework) => {
  it.each<[string, (res: ServerResponse) => Promise<unknown>]>([
    ['pipeline', (res) => pipeline(Readable.from(['do', 'ne']), res)],
    [
      'a listener from before the end',
      (res) => [once(res, 'finish'), res.end('done')][0] as Promise<unknown>,
    ],
    ['a listener from after it', async (res) => (res.end('done'), await aWhile(), once(res, 'close'))],
  ])(
    'with %s',
    async (_how, answer) => {
      const app = await serve(framework, {
        route: (io) =>
          io.raw(async (res) => (await inCall(io.scope, () => [answer(res), io.scopeOf()][0])).ended),
      });
      expect(await app.send()).toMatchObject({ status: 200, text: 'done', complete: true });
      await app.expectClosed();
      expect(app.seen.commits).toBe(1);
    },
    10_000,
  );

  // compression drops the callback.
  it.skipIf(framework.name.includes('compression'))(
    'with the callback of end',
    async () => {
      const app = await serve(framework, {
        route: (io) =>
          io.raw((res) => inCall(io.scope, () => new Promise<void>((ended) => res.end('done', ended)))),
      });
      expect((await app.send()).text).toBe('done');
      await app.expectClosed();
    },
    10_000,
  );

  it("by returning the framework's own answer", async () => {
    const app = await serve(framework, {
      async route(io) {
        let answer: unknown;
        await (
          await inCall(io.scope, () => (answer = io.json({ id: 1 })))
        ).ended;
        return answer;
      },
    });
    expect((await app.send()).text).toBe('{"id":1}');
    await app.expectClosed();
  }, 10_000);
});
