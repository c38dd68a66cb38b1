// What every library shares, on one that only writes down what it is asked.
import { AsyncLocalStorage } from 'node:async_hooks';
import { Hono } from 'hono';
import { DependencyConfigurator, injected, type Scope, token } from 'scopewire';
import * as database from 'scopewire/database';
import { requestScope, scopeOf } from 'scopewire/hono';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { gate, turn } from '../support/core.js';

const { transaction, pgTransaction, prismaTransaction } = database;
const failure = new Error('no');

class Connection {
  readonly #log: string[];

  constructor(log: string[]) {
    this.#log = log;
  }

  async run(sql: string) {
    this.#log.push(sql);
  }
}

class Db {
  readonly log: string[] = [];

  async transaction(use: (tx: Connection) => Promise<void>) {
    this.log.push('begin');
    await use(new Connection(this.log)).then(
      () => this.log.push('commit'),
      (error) => (this.log.push('rollback'), Promise.reject(error)),
    );
  }
}

const execute = (tx: Connection, sql: string) => tx.run(sql);
const begin = (db: Db, use) => db.transaction(use);
const usesTx = injected([Connection], (tx) => tx);

function setUp({ provider = transaction(Db, begin, { execute }), ...options } = {}) {
  const di = new DependencyConfigurator({ strict: true, ...options })
    .addSingleton(Db)
    .addScoped(Connection, provider);
  return { di, log: di.resolveSync(Db).log };
}

describe('transaction', () => {
  it('gives the scope the very object, and enables no AsyncLocalStorage', async () => {
    const run = vi.spyOn(AsyncLocalStorage.prototype, 'run');
    onTestFinished(() => run.mockRestore());
    const given = new Connection([]);
    const { di } = setUp({ provider: transaction(Db, async (_, use) => await use(given), { execute }) });
    const scope = di.scope();
    await scope.run(usesTx);
    expect(await scope.resolve(Connection)).toBe(given);
    expect(run).not.toHaveBeenCalled();
  });

  it('ends the right one, if the library hands out one object again and again', async () => {
    const given = new Connection([]);
    const { di, log } = setUp({ provider: transaction(Db, (db, use) => db.transaction(() => use(given))) });
    const [first, second] = [di.scope(), di.scope()];
    await first.resolve(Connection);
    await (await second.resolve(Connection)).run('a method with #private state');
    await first.commit();
    await first.close();
    expect(log).toEqual(['begin', 'begin', 'commit']);
    await second.close();
    expect(log.at(-1)).toBe('rollback');
  });

  it('fails if the library cannot begin, gives up early, or tries again', async () => {
    const runOn = (library) =>
      setUp({ provider: transaction(Db, library) }).di.run(injected([Connection], turn));
    await expect(runOn(() => Promise.reject(failure))).rejects.toMatchObject({ cause: failure });
    await expect(runOn(async () => {})).rejects.toThrow('without waiting for the callback');
    await expect(runOn((db, use) => void db.transaction(use).catch(() => {}))).rejects.toThrow(
      'return the promise',
    );
    await expect(runOn((db, use) => db.transaction(() => use()))).rejects.toThrow('must call use(tx)');
    const timesOut = (db, use) =>
      Promise.race([db.transaction(use), Promise.resolve().then(() => Promise.reject(failure))]);
    await expect(runOn(timesOut)).rejects.toMatchObject({ cause: failure });
    const retries = (db, use) => db.transaction(use).then(() => db.transaction(use));
    await expect(runOn(retries)).rejects.toThrow('cannot be repeated');
  });

  it('warns once of a long wait for a connection, even under strict, and goes on waiting', async () => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => void vi.useRealTimers());
    const [onWarning, free] = [vi.fn(), gate()];
    await setUp({ onWarning }).di.run(usesTx);
    const provider = transaction(Db, (db, use) => free.passed.then(() => db.transaction(use)));
    const { di } = setUp({ provider, onWarning });
    const waiting = Promise.all([di.run(usesTx), di.run(usesTx)]);
    await vi.advanceTimersByTimeAsync(10_000);
    expect(onWarning.mock.calls).toMatchObject([[{ code: 'CONNECTION_WAIT', path: ['Db'] }]]);
    free.open();
    expect(await waiting).toHaveLength(2);
  });

  it('refuses a step if it was given no way to make a savepoint', async () => {
    const { di } = setUp({ provider: transaction(Db, begin) });
    await expect(di.scope().run(usesTx)).rejects.toThrow('{ savepoint } or { execute }');
  });

  it('does not commit a request whose failed step could not be undone', async () => {
    const stuck = (tx: Connection, sql: string) =>
      sql.startsWith('rollback') ? Promise.reject(failure) : tx.run(sql);
    const { di, log } = setUp({ provider: transaction(Db, begin, { execute: stuck }) });
    const scope = di.scope();
    await scope.run(injected([Connection], () => Promise.reject(new Error('step')))).catch(() => {});
    await expect(scope.commit()).rejects.toMatchObject({ cause: failure });
    await scope.close();
    expect(log).toEqual(['begin', 'savepoint scopewire_1', 'rollback']);
  });
});

describe('a step', () => {
  it('fails after 10 seconds, if the step ahead of it waits for it', async () => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => void vi.useRealTimers());
    const scope = setUp().di.scope();
    const outer = scope.run(injected([Connection], () => scope.run(usesTx))).catch((error) => error.message);
    await turn();
    await vi.advanceTimersByTimeAsync(10_000);
    expect(await outer).toContain("the step's own Scope");
  });

  it('has a transaction of its own once its request has committed', async () => {
    const { di, log } = setUp();
    const scope = di.scope();
    await scope.resolve(Connection);
    scope.afterCommit(() => scope.run(usesTx));
    await scope.commit();
    expect(log).toEqual(['begin', 'select 1', 'commit', 'begin', 'select 1', 'commit']);
  });

  it('is refused once its request is closing, which would never commit it', async () => {
    const { di, log } = setUp();
    const scope = di.scope();
    const step = scope.scope();
    const release = step.hold();
    const closing = scope.close();
    await expect(step.resolve(Connection)).rejects.toThrow('the scope above it has ended');
    release();
    await closing;
    expect(log).toEqual([]);
  });

  it('is rolled back before the transaction around it', async () => {
    const { di, log } = setUp();
    const scope = di.scope();
    const slow = gate();
    const step = scope.run(injected([Connection], () => slow.passed));
    await turn();
    scope.rollbackOnly();
    await scope.commit();
    await turn();
    expect(log.slice(2)).toEqual([
      'rollback to savepoint scopewire_1',
      'release savepoint scopewire_1',
      'rollback',
    ]);
    slow.open();
    await expect(step).rejects.toThrow('had been rolled back');
  });

  it.each(['commits', 'rolls back'])(
    'fails if its request %s while its savepoint is being made',
    async (end) => {
      const slow = gate();
      const { di, log } = setUp({
        provider: transaction(Db, begin, { execute: (tx, sql) => slow.passed.then(() => tx.run(sql)) }),
      });
      const scope = di.scope();
      const step = scope.scope().resolve(Connection);
      await turn();
      if (end === 'rolls back') scope.rollbackOnly();
      const outcome = scope.commit().catch((error) => error.message);
      slow.open();
      await expect(step).rejects.toThrow('the scope above it has ended');
      expect(String(await outcome).includes('savepoint open')).toBe(end === 'commits');
      await scope.close();
      expect(log.at(-1)).toBe('rollback');
    },
  );

  it('is refused if it has another database', async () => {
    const di = new DependencyConfigurator()
      .addScoped(Db)
      .addScoped(Connection, transaction(Db, begin, { execute }));
    await expect(di.scope().run(usesTx)).rejects.toThrow('another database object');
  });

  it('shares a transaction that has the level of its request', async () => {
    const { di, log } = setUp({ provider: { ...transaction(Db, begin), level: 'request' } as never });
    const scope = di.scope();
    expect(await scope.run(usesTx)).toBe(await scope.resolve(Connection));
    expect(log).toEqual(['begin']);
  });

  it('is one under run, whatever the levels are called', async () => {
    const { di, log } = setUp({ levels: ['tenant', 'request'], ambient: true });
    await di.run(() => di.currentScope!.run(usesTx));
    expect(log).toEqual([
      'begin',
      'savepoint scopewire_1',
      'release savepoint scopewire_1',
      'select 1',
      'commit',
    ]);
  });

  it('is refused where the levels do not tell whether it is one', async () => {
    const { di } = setUp({ levels: ['connection', 'message'] });
    await expect(di.scope().run(usesTx)).rejects.toThrow('Cannot tell whether');
  });
});

describe('a request under a parent', () => {
  async function request(prepare: (di: DependencyConfigurator) => Scope) {
    const { di, log } = setUp();
    const parent = prepare(di);
    const app = new Hono().use(requestScope(di, { parent: () => parent }));
    app.get('/', async (c) => (await scopeOf(c).resolve(Connection), c.text('done')));
    const text = await (await app.onError((error, c) => c.text(error.message, 500)).request('/')).text();
    await parent.close();
    return { text, log };
  }

  it('commits for itself in a session', async () => {
    expect((await request((di) => di.scope({ level: 'session' }))).log).toEqual([
      'begin',
      'select 1',
      'commit',
    ]);
  });

  it('is refused in a request scope, which nothing would commit', async () => {
    expect(await request((di) => di.scope())).toEqual({
      text: expect.stringContaining('rollbackOnly()'),
      log: [],
    });
  });

  it('is a step of one that is rollbackOnly', async () => {
    const { text, log } = await request((di) => {
      const test = di.scope();
      test.rollbackOnly();
      return test;
    });
    expect([text, ...log]).toEqual([
      'done',
      'begin',
      'savepoint scopewire_1',
      'release savepoint scopewire_1',
      'rollback',
    ]);
  });
});

describe('a mistake', () => {
  it('in the lifetime is refused', async () => {
    const provider = transaction(Db, begin);
    const container = () => new DependencyConfigurator().addSingleton(Db);
    await expect(container().addSingleton(Connection, provider).start()).rejects.toThrow('in the root scope');
    const session = setUp().di.scope({ level: 'session' });
    await expect(session.resolve(Connection)).rejects.toThrow('of level session');
    const twice = injected([Connection, Connection], () => {});
    await expect(container().addTransient(Connection, provider).run(twice)).rejects.toThrow(
      'straight to addScoped',
    );
  });

  it('in the options throws at once', () => {
    const pool = token<never>('Pool');
    expect(() => pgTransaction(pool, { isolation: 'serializable; drop' as never })).toThrow(
      "one of 'read uncommitted'",
    );
    expect(() => pgTransaction(pool, { readonly: true } as never)).toThrow('has no option "readonly"');
    expect(() => pgTransaction(pool, null as never)).toThrow('must be an object');
    expect(() => prismaTransaction(pool, { timeout: 0 })).toThrow('above 0');
    expect(() => transaction(Db, {} as never)).toThrow('takes a function second');
    expect(() => transaction(Db, begin, { readOnly: true })).toThrow('third parameter');
  });

  it.each(Object.entries(database).filter(([name]) => name !== 'transaction'))(
    'of the database is named by %s',
    async (name, provide: Function) => {
      const { di } = setUp({ provider: provide(Db) });
      await expect(di.run(usesTx)).rejects.toThrow(`${name} takes the key of`);
      expect(() => provide(new Db())).toThrow('not the database itself');
    },
  );
});
