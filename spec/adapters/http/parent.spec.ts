import { createServer } from 'node:http';
import express from 'express';
import { Hono } from 'hono';
import { DependencyConfigurator, type Scope, token } from 'scopewire';
import * as forExpress from 'scopewire/express';
import * as forHono from 'scopewire/hono';
import { describe, expect, it } from 'vitest';
import { aWhile, deferred, send } from './support/client.js';
import { frameworks } from './support/frameworks.js';
import { ledger, listen, serve, Transaction } from './support/service.js';

const Pool = token<{ id: number }>('Pool');
const session = (di: DependencyConfigurator) => di.scope({ level: 'session' });

function addPool(di: DependencyConfigurator, level = 'session') {
  const pools = { opened: 0, ended: 0 };
  di.addScoped(Pool, {
    level,
    useFactory: async () => ({ id: ++pools.opened }),
    dispose: () => pools.ended++,
  });
  return pools;
}

const timings = [
  { timing: 'a sync', timed: (pick) => pick },
  { timing: 'an async', timed: (pick) => (own) => aWhile().then(() => pick(own)) },
];

describe.each(frameworks.filter(({ name }) => !name.includes(',')))('$name', (framework) => {
  describe.each(timings)('$timing parent', ({ timed }) => {
    async function serveUnder(pick, parts = {}) {
      const route = ({ scope }) => scope.resolve(Transaction);
      return serve(framework, { route, ...parts, options: { parent: timed(pick) } });
    }

    it('shares its instances among its own requests, which commit and close without it', async () => {
      let tenant: Scope;
      let given: unknown;
      const app = await serveUnder((own) => ((given = own), tenant), {
        async route(io) {
          await io.scope.resolve(Transaction);
          return [(await io.scope.resolve(Pool)).id, io.scope.level, given === io.own, await io.body()];
        },
      });
      const pools = addPool(app.di);
      const [acme, globex] = [session(app.di), session(app.di)];
      const answers: unknown[] = [];
      for (tenant of [acme, globex, acme]) {
        const reply = app.send({
          method: 'POST',
          headers: { 'content-type': 'application/json' },
          body: '{}',
        });
        answers.push(JSON.parse((await reply).text));
      }
      expect(answers).toEqual([1, 2, 1].map((id) => [id, 'request', true, {}]));
      await app.expectClosed(3);
      expect([app.seen.commits, pools.ended]).toEqual([3, 0]);
      await app.di.close();
      expect(pools.ended).toBe(2);
    });

    it('fails the request unless it gives an open scope of this container', async () => {
      let pick: () => unknown;
      const app = await serveUnder(() => pick());
      const closed = session(app.di);
      await closed.close();
      const raise = (thrown: unknown) => () => {
        throw thrown;
      };
      const cases: [() => unknown, number, string][] = [
        [raise(Object.assign(new Error('No such tenant.'), { status: 404 })), 404, 'No such tenant.'],
        [raise(undefined), 500, 'instead of an error'],
        [raise('route'), 500, 'instead of an error'],
        [() => undefined, 500, 'gave undefined, not a scope'],
        [() => null, 500, 'gave null, not a scope'],
        [() => app.di, 500, 'return di.root'],
        [() => closed, 500, 'a scope that is closed'],
        [() => closed.scope(), 500, 'closed'],
        [() => session(new DependencyConfigurator()), 500, 'another container'],
        [() => app.di.scope({ level: 'action' }), 500, 'cannot be opened inside one of level action'],
      ];
      for (const [next, status, message] of cases) {
        pick = next;
        expect((await app.send()).status).toBe(status);
        expect(app.caught.splice(0)).toMatchObject([{ message: expect.stringContaining(message) }]);
      }
      expect(app.seen.opened).toBe(0);
      pick = () => app.di.root;
      expect((await app.send()).status).toBe(200);
    });

    it('runs outside any ambient scope, and the handler inside its own', async () => {
      const seen: unknown[] = [];
      const app = await serveUnder(() => (seen.push(app.di.currentScope), tenant), {
        ambient: true,
        plain: (scope) => [app.di.currentScope === scope, scope.parent === tenant],
      });
      const tenant = session(app.di);
      expect((await app.send({ path: '/plain' })).text).toBe('[true,true]');
      expect(seen).toEqual([undefined]);
    });

    it('waits, as it closes, for a request that has yet to ask for its instances', async () => {
      const [reached, proceed] = [deferred(), deferred()];
      const app = await serveUnder(() => tenant, {
        async route({ scope }) {
          reached.resolve();
          await proceed.promise;
          return [await scope.resolve(Transaction), await scope.resolve(Pool)];
        },
      });
      const pools = addPool(app.di);
      const tenant = session(app.di);
      const reply = app.send();
      await reached.promise;
      const closing = tenant.close();
      expect((await app.send()).status).toBe(500);
      proceed.resolve();
      expect((await reply).status).toBe(200);
      await closing;
      expect([app.seen.commits, pools]).toEqual([1, { opened: 1, ended: 1 }]);
    });

    it('lets no success out once its close has timed out', async () => {
      const app = await serveUnder(() => tenant, {
        async route({ scope }) {
          await scope.resolve(Transaction);
          await tenant.close({ timeout: 1 }).catch(() => {});
          return {};
        },
      });
      const tenant = session(app.di);
      expect([(await app.send()).status, app.seen.commits]).toEqual([500, 0]);
    });

    it.each(['keeps', 'opens'])('that %s its scope gives a 503 once the container closes', async (way) => {
      const app = await serveUnder(() => (way === 'keeps' ? tenant : session(app.di)));
      const tenant = session(app.di);
      await app.di.close();
      expect((await app.send()).status).toBe(503);
    });
  });

  it('commits nothing for a client that left while its parent was picked', async () => {
    const [asked, picked] = [deferred(), deferred<Scope>()];
    let sawAbort: unknown;
    const app = await serve(framework, {
      options: { parent: () => (asked.resolve(), picked.promise) },
      route: ({ scope }) => ((sawAbort = scope.signal.aborted), scope.resolve(Transaction)),
    });
    const tenant = session(app.di);
    const reply = app.send();
    await asked.promise;
    reply.disconnect();
    await aWhile().then(aWhile);
    picked.resolve(tenant);
    await app.expectClosed();
    expect([app.seen.commits, sawAbort ?? true]).toEqual([0, true]);
    await tenant.close({ timeout: 1000 });
  });

  it('shares nothing of level request under a parent of that level, unless given another level', async () => {
    for (const [level, ids] of [
      [undefined, '1 2'],
      ['action', '1 1'],
    ]) {
      const app = await serve(framework, {
        options: { parent: () => outer, level },
        route: async ({ scope }) => (await scope.resolve(Pool)).id,
      });
      addPool(app.di, 'request');
      const outer = app.di.scope();
      expect(`${(await app.send()).text} ${(await app.send()).text}`).toBe(ids);
    }
  });
});

describe('the level of a request', () => {
  it.each([
    [['tenant', 'user', 'request'], true, undefined, 'request'],
    [['tenant', 'call'], true, undefined, 'call'],
    [['tenant', 'call'], false, undefined, 'tenant'],
    [['tenant', 'call'], false, 'call', 'call'],
  ])('among %j, with a parent: %s, given %s, is %s', async (levels, hasParent, level, expected) => {
    const di = new DependencyConfigurator({ levels });
    const app = new Hono()
      .use(forHono.requestScope(di, { parent: hasParent ? async () => di.scope() : undefined, level }))
      .get('/', (c) => c.text(forHono.scopeOf(c).level!));
    expect(await (await app.request('/')).text()).toBe(expected);
  });
});

describe('a second requestScope', () => {
  it.each([
    ['no parent', () => ({}), 1],
    ['the same parent', (tenant) => ({ parent: async () => tenant }), 1],
    ['another parent', (tenant) => ({ parent: () => tenant.parent }), 0],
    ['a parent that rejects', () => ({ parent: () => Promise.reject(new Error('Give parent')) }), 0],
    ['another level', () => ({ level: 'action' }), 0],
  ])('with %s joins the scope or fails the request', async (_name, options, commits) => {
    const { di, seen } = ledger();
    const tenant = session(di);
    const app = express()
      .use(
        forExpress.requestScope(di, { parent: () => tenant, setup: (scope) => scope.resolve(Transaction) }),
      )
      .use(forExpress.requestScope(di, options(tenant)))
      .use((req, res) => void res.send(String(forExpress.scopeOf(req).parent === tenant)))
      // A redirect would commit, were the error not known.
      .use((error, _req, res, _next) => res.status(302).send(error.message));
    const port = await listen(createServer(app));
    expect((await send(port)).text).toContain(commits ? 'true' : 'Give parent');
    await tenant.close();
    expect(seen.commits).toBe(commits);
  });
});
