// What scopewire/database promises, on every library.
import { request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Scope } from 'scopewire';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { gate } from '../support/core.js';
import { containerOn, eventually, failure, inScope, useItems } from './support/application.js';
import { libraries, type Statements } from './support/libraries.js';

const ENDED = /has ended|already complete|already closed|already released|no longer use it/;
const ignore = () => {};
const fail = () => Promise.reject(failure);

/** Drizzle puts the reason in the cause. */
const reasonOf = (work: Promise<unknown>) =>
  work.then(
    () => 'no error',
    (error) => `${error.message} ${error.cause?.message}`,
  );

const { url, saved, query, openTransactions, dropConnections } = useItems();

describe.each(libraries)('$name', (library) => {
  // With one connection, whatever keeps it or takes a second one hangs.
  const setUp = (max = 1, options = {}) => containerOn(library, url, max, options);

  describe('a request', () => {
    it('commits a success, rolls back all else, and gives its connection back', async () => {
      const { open, serve } = setUp(2);
      const { status, errors } = await serve(async (scope, req, res) => {
        await (await open(scope)).insert(req.path);
        if (req.path.startsWith('/throws')) throw failure;
        if (req.path.startsWith('/refuses')) res.status(409);
        if (req.path.startsWith('/dry')) scope.rollbackOnly();
      });
      const expected = { saves: 200, throws: 500, refuses: 409, dry: 200 };
      const paths = Object.keys(expected).flatMap((kind) => [0, 1, 2, 3, 4].map((n) => `/${kind}/${n}`));
      expect(await Promise.all(paths.map(status))).toEqual(
        paths.map((path) => expected[path.split('/')[1]!]),
      );
      expect(await saved()).toEqual(paths.slice(0, 5));
      expect(errors).toEqual(Array(5).fill(failure));
    });

    it.each<[string, (tx: Statements) => Promise<unknown>]>([
      [
        'a failed statement that it caught',
        (tx) =>
          tx
            .insert('a')
            .then(() => tx.query('select 1/0'))
            .catch(ignore),
      ],
      [
        'a failing statement that it did not await',
        async (tx) => {
          tx.query('select 1 / (count(pg_sleep(0.2)::text) - 1)').catch(ignore);
          await sleep(50);
        },
      ],
      ['a deferred constraint', (tx) => tx.query("insert into pairs values ('a'), ('a')")],
    ])('gets a 500 after %s', async (_, spoil) => {
      const { open, serve } = setUp();
      const outcomes: string[] = [];
      const { status } = await serve(async (scope, req) => {
        const tx = await open(scope);
        scope.afterCommit(() => outcomes.push(req.path));
        await tx.insert(req.path);
        if (req.path === '/spoilt') await spoil(tx);
      });
      expect([await status('/spoilt'), await status('/next')]).toEqual([500, 200]);
      expect(await saved()).toEqual(['/next']);
      expect(outcomes).toEqual(['/next']);
    });

    it('takes no connection unless it asks for the transaction', async () => {
      const { di, open, serve } = setUp();
      await open(di.scope());
      const { status } = await serve((scope) => scope.run(inScope(ignore)));
      expect(await status()).toBe(200);
      await di.close();
    });

    it('leaks none if its client leaves while it waits for one', async () => {
      const { di, open, serve } = setUp();
      const holder = di.scope();
      await open(holder);
      const waiting = gate<Scope>();
      const { port, status } = await serve(async (scope, req) => {
        waiting.open(scope);
        await (await open(scope)).insert(req.path);
      });
      const leaving = request({ host: '127.0.0.1', port, path: '/left' }).on('error', ignore).end();
      const { signal } = await waiting.passed;
      leaving.destroy();
      await eventually(() => signal.aborted).toBe(true);
      await holder.close();
      expect(await status('/next')).toBe(200);
      expect(await saved()).toEqual(['/next']);
    });

    it.each(['goes on', 'only commits'])(
      'fails alone if its connection is dropped and it %s',
      async (how) => {
        const logged = vi.spyOn(console, 'error').mockImplementation(ignore);
        onTestFinished(() => logged.mockRestore());
        const { open, serve } = setUp();
        const { status } = await serve(async (scope, req) => {
          const tx = await open(scope);
          await tx.insert(req.path);
          if (req.path !== '/dropped') return;
          await dropConnections();
          await sleep(50);
          if (how === 'goes on') await tx.insert('more');
        });
        expect([await status('/dropped'), await status('/next')]).toEqual([500, 200]);
        // And while it is idle in the pool.
        await dropConnections();
        await sleep(50);
        expect(await status('/then')).toBe(200);
        expect(await saved()).toEqual(['/next', '/then']);
      },
    );
  });

  describe('a transaction', () => {
    it.each(['commit', 'close'] as const)('refuses statements after its %s', async (end) => {
      const { di, open } = setUp();
      const [first, second] = [di.scope(), di.scope()];
      const late = await open(first);
      await first[end]();
      // The one connection is back, and is another scope's by now.
      await (await open(second)).insert('second');
      expect(await reasonOf(late.insert('late'))).toMatch(ENDED);
      expect(await reasonOf(late.query('select 1'))).toMatch(ENDED);
      await second.commit();
      expect(await saved()).toEqual(['second']);
    });

    it('is given back if its scope was closed by force while it waited', async () => {
      const { di, open, withTx } = setUp();
      const [holder, waiter] = [di.scope(), di.scope()];
      await open(holder);
      const waiting = reasonOf(open(waiter));
      await expect(waiter.close({ timeout: 10 })).rejects.toThrow('still running');
      await holder.close();
      expect(await waiting).not.toBe('no error');
      await di.run(withTx((tx) => tx.insert('next')));
      expect(await saved()).toEqual(['next']);
    });

    it('has been saved, and has given its connection back, when afterCommit runs', async () => {
      const { di, withTx } = setUp();
      const again = withTx(async (tx) => tx.insert(`after ${(await saved()).join()}`));
      await di.run(withTx((tx, scope) => (scope.afterCommit(() => di.run(again)), tx.insert('a'))));
      expect(await saved()).toEqual(['a', 'after a']);
    });

    it.each([
      [{}, ['read committed', 'off']],
      [{ isolation: 'serializable' }, ['serializable', 'off']],
      [{ readOnly: true }, ['read committed', 'on']],
      [{ isolation: 'repeatable read', readOnly: true }, ['repeatable read', 'on']],
    ])('takes the options %j', async (options, [isolation, read_only]) => {
      const { di, withTx } = setUp(1, options);
      const settings =
        "select current_setting('transaction_isolation') as isolation, current_setting('transaction_read_only') as read_only";
      expect(await di.run(withTx((tx) => tx.query(settings)))).toEqual([{ isolation, read_only }]);
    });
  });

  describe('a step', () => {
    it('has a savepoint in the request’s transaction, which it begins', async () => {
      const { di, withTx } = setUp();
      const outcomes: string[] = [];
      const step = (name: string, rest: (tx: Statements, scope: Scope) => unknown = ignore) =>
        withTx(async (tx, scope) => {
          scope.afterCommit(() => outcomes.push(name));
          await tx.insert(name);
          await rest(tx, scope);
        });
      await di.run(
        inScope(async (scope) => {
          await scope.run(step('a', (_, inner) => inner.run(step('inner, failed', fail)).catch(ignore)));
          await expect(
            scope.run(step('failed', (_, inner) => inner.run(step('inner')).then(fail))),
          ).rejects.toBe(failure);
          await expect(scope.run(step('broke', (tx) => tx.query('select 1/0')))).rejects.toThrow(/./);
          await expect(
            scope.run(step('caught', (tx) => tx.query('select 1/0').catch(ignore))),
          ).rejects.toThrow(/./);
          await scope.run(step('dry', (_, inner) => inner.rollbackOnly()));
          await scope.run(step('b', (_, inner) => inner.run(step('c'))));
          expect([await saved(), outcomes]).toEqual([[], []]);
        }),
      );
      expect(await saved()).toEqual(['a', 'b', 'c']);
      expect(outcomes).toEqual(['a', 'b', 'c']);
    });

    it('is rolled back with its request', async () => {
      const { di, withTx } = setUp();
      const work = withTx((_, scope) => scope.run(withTx((tx) => tx.insert('a'))).then(fail));
      await expect(di.run(work)).rejects.toBe(failure);
      expect(await saved()).toEqual([]);
    });

    it('takes turns with others', async () => {
      const { di, withTx } = setUp();
      const step = (n: number) =>
        withTx(async (tx) => {
          await tx.insert(`${n}a`);
          await sleep(5);
          await tx.insert(`${n}b`);
          if (n % 2 === 0) throw failure;
        });
      await di.run(inScope((scope) => Promise.allSettled([0, 1, 2, 3].map((n) => scope.run(step(n))))));
      expect(await saved()).toEqual(['1a', '1b', '3a', '3b']);
    });

    it('refuses statements once it has ended, while its request goes on', async () => {
      const { di, withTx } = setUp();
      await di.run(
        withTx(async (tx, scope) => {
          const late = await scope.run(withTx((own) => own));
          expect(await reasonOf(late.insert('late'))).toMatch(ENDED);
          await tx.insert('a');
        }),
      );
      expect(await saved()).toEqual(['a']);
    });

    it('fails a commit that would take its half-done work along', async () => {
      const { di, open } = setUp();
      const scope = di.scope();
      const step = scope.scope();
      await (await open(step)).insert('half');
      await expect(scope.commit()).rejects.toThrow('a step still had its savepoint open');
      await expect(step.commit()).rejects.toThrow('had been rolled back');
      await eventually(openTransactions).toBe(0);
      expect(await saved()).toEqual([]);
    });

    it('commits for good on a second connection if it is independent', async () => {
      const { di, withTx } = setUp(2, { independent: true });
      const outcomes: string[] = [];
      const audit = withTx(
        (tx, scope) => (scope.afterCommit(() => outcomes.push('audit')), tx.insert('audit')),
      );
      const work = withTx((tx, scope) =>
        tx
          .insert('a')
          .then(() => scope.run(audit))
          .then(fail),
      );
      await expect(di.run(work)).rejects.toBe(failure);
      expect([await saved(), outcomes]).toEqual([['audit'], ['audit']]);
    });

    it('is not what a request in a session is', async () => {
      const { di, withTx } = setUp();
      await di.scope({ level: 'session' }).run(withTx((tx) => tx.insert('a')));
      expect([await saved(), await openTransactions()]).toEqual([['a'], 0]);
    });
  });
});

// The general function cannot see the statements of a library that it does not know.
describe.each(libraries.slice(0, -1))('on $name, no lost work passes for saved', (library) => {
  const setUp = () => containerOn(library, url);

  it.each(['ROLLBACK', 'commit;', 'BEGIN', 'start transaction read only'])(
    'after a %s of its own, even one whose error it caught',
    async (statement) => {
      const { di, withTx } = setUp();
      const work = withTx(async (tx) => {
        await tx.insert('a');
        await tx.query(statement).catch(ignore);
      });
      expect(await reasonOf(di.run(work))).toMatch(/begun and ended by its scope/);
      await di.run(withTx((tx) => tx.insert('next')));
      expect(await saved()).toEqual(['next']);
    },
  );

  it.each<[string, (tx: Statements) => unknown]>([
    ['just before the commit', (tx) => void tx.query('select 1/0').catch(ignore)],
    [
      'during the commit',
      async (tx) => {
        const slow = tx.query('select pg_sleep(0.1)::text');
        slow.then(() => tx.query('select 1/0')).catch(ignore);
        await sleep(20);
      },
    ],
  ])('if a failing statement that nobody awaits comes %s', async (_, spoil) => {
    const { di, withTx } = setUp();
    const work = withTx(async (tx) => (await tx.insert('a'), spoil(tx)));
    // It may be refused, or fail the commit.
    const reported = await di.run(work).then(
      () => ['a'],
      () => [],
    );
    expect(await saved()).toEqual(reported);
  });

  it('if a request writes just as a step of it is being rolled back', async () => {
    const { di, open } = setUp();
    const scope = di.scope();
    const [tx, step] = [await open(scope), scope.scope()];
    (await open(step)).query('select pg_sleep(0.1)::text').catch(ignore);
    await sleep(20);
    step.rollbackOnly();
    await step.commit();
    await tx.insert('a');
    await scope.commit();
    expect(await saved()).toEqual(['a']);
  });

  it.each([
    ['writes', 'fails', [], /undid the write/],
    ['writes', 'has an inner step that fails', [], /undid the write/],
    ['writes', 'succeeds', ['before', 'during'], /no error/],
    ['reads', 'fails', ['before'], /no error/],
  ])('if a request %s while a step that %s is running', async (does, step, expected, reason) => {
    const { di, withTx } = setUp();
    const [begun, done] = [gate(), gate()];
    const waits = withTx(async () => {
      begun.open();
      await done.passed;
      if (step !== 'succeeds') throw failure;
    });
    const outer = withTx((_, scope) => scope.run(waits).catch(ignore));
    const work = withTx(async (tx, scope) => {
      await tx.insert('before');
      const running = scope.run(step.includes('inner') ? outer : waits).catch(ignore);
      await begun.passed;
      await (does === 'writes' ? tx.insert('during') : tx.query('select * from items'));
      done.open();
      await running;
    });
    expect(await reasonOf(di.run(work))).toMatch(reason);
    expect(await saved()).toEqual(expected);
  });
});

it('no library gives up on a request that is slow, or that waits long for its connection', async () => {
  const slow = async (library) => {
    const { di, withTx } = containerOn(library, url);
    const begun = gate();
    const first = di.run(
      withTx((tx) => (begun.open(), sleep(5500).then(() => tx.insert(`${library.name} 1`)))),
    );
    await begun.passed;
    await Promise.all([first, di.run(withTx((tx) => tx.insert(`${library.name} 2`)))]);
  };
  await Promise.all(libraries.map(slow));
  expect(await query('select count(*)::int from items')).toEqual([{ count: 2 * libraries.length }]);
});
