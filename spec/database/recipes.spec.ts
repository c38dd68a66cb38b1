// Runs the recipes of docs/transactions.md from the page's own text. spec/docs type-checks them.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import express from 'express';
import pg from 'pg';
import { DependencyConfigurator, injected, Scope, token } from 'scopewire';
import { pgTransaction } from 'scopewire/database';
import { requestScope, scopeOf } from 'scopewire/express';
import { afterAll, afterEach, assert, beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { send } from '../adapters/http/support/client.js';
import { listen } from '../adapters/http/support/service.js';
import { blocksOf, read } from '../docs/pages.js';
import { eventually, failure } from './support/application.js';
import { useDatabase } from './support/postgres.js';

const folder = join(import.meta.dirname, 'recipes');
rmSync(folder, { recursive: true, force: true });
mkdirSync(folder);
for (const { flags, code } of blocksOf(read('docs/transactions.md').split('\n## Recipes\n')[1]!)) {
  const name = flags.find((flag) => flag.startsWith('file='))!;
  writeFileSync(join(folder, name.slice('file='.length)), code);
}
const recipe = (name: string) => import(join(folder, `${name}.ts`));

function useUsers() {
  const database = useDatabase('create table users (id serial primary key, email text not null unique)');
  const count = async (condition: string) => {
    const others =
      "datname = current_database() and pid <> pg_backend_pid() and backend_type = 'client backend'";
    return (await database.query(`select 1 from pg_stat_activity where ${others} and ${condition}`)).length;
  };
  beforeEach(() => database.query('delete from users'));
  afterEach(() => eventually(() => count('xact_start is not null')).toBe(0));
  const saved = async () =>
    (await database.query('select email from users order by email')).map(({ email }) => email);
  return { ...database, count, saved };
}

const [main, other] = [useUsers(), useUsers()];
vi.stubEnv('DATABASE_URL', main.url);
vi.stubEnv('TENANTS', JSON.stringify(Object.entries({ acme: main.url, globex: other.url })));
const db = await recipe('db');
afterAll(async () => {
  await db.di.close();
  rmSync(folder, { recursive: true });
});

async function serve(name: string) {
  // Yoga and Express log the errors that the specs cause.
  const log = vi.spyOn(console, 'error').mockImplementation(() => {});
  onTestFinished(() => log.mockRestore());
  const port = await listen(createServer((await recipe(name)).app));
  return async (path: string, json?: unknown, more = {}) => {
    const headers = { 'content-type': 'application/json', ...more };
    const { status, text } = await send(port, { method: 'POST', path, headers, body: JSON.stringify(json) });
    return { status, body: /^[[{]/.test(text) ? JSON.parse(text) : text };
  };
}

describe('a generic repository', () => {
  const thenFail = (signUp) =>
    injected([Scope], async (scope) => {
      await scope.resolveSync(signUp)('lost@example.com');
      throw failure;
    });

  it("on Drizzle writes to its table, in its scope's transaction", async () => {
    const { signUp } = await recipe('repository');
    await expect(db.di.run(thenFail(signUp))).rejects.toBe(failure);
    expect(await db.di.run(signUp, 'ada@example.com')).toEqual(['ada@example.com']);
    expect(await main.saved()).toEqual(['ada@example.com']);
  });

  it("on TypeORM builds its entity, and saves it in its scope's transaction", async () => {
    const { di, signUp, User } = await recipe('typeorm');
    onTestFinished(() => di.close());
    await expect(di.run(thenFail(signUp))).rejects.toBe(failure);
    const user = await di.run(signUp, 'ada@example.com');
    expect([user instanceof User, user.id]).toEqual([true, expect.any(Number)]);
    expect(await main.saved()).toEqual(['ada@example.com']);
  });
});

describe('GraphQL Yoga', () => {
  const invite = (...emails: string[]) => `invite(emails: ${JSON.stringify(emails)})`;
  const mutation = (fields: string) => ({ query: `mutation { ${fields} }` });
  const failed = { data: null, errors: [expect.anything()] };

  it.each([
    ['a resolver throws', invite('a@x.io', 'nonsense')],
    ['a statement fails', invite('a@x.io', 'a@x.io')],
    ['only its last field fails', `first: ${invite('a@x.io')} second: ${invite('nonsense')}`],
  ])('answers 200 and saves nothing when %s', async (_name, fields) => {
    const post = await serve('yoga');
    expect(await post('/graphql', mutation(fields))).toEqual({ status: 200, body: failed });
    expect(await main.saved()).toEqual([]);
  });

  it('saves just the operations of a batch that succeed', async () => {
    const post = await serve('yoga');
    const batch = [['a@x.io'], ['b@x.io', 'nonsense'], ['c@x.io', 'c@x.io'], ['d@x.io', 'e@x.io']];
    const reply = await post(
      '/graphql',
      batch.map((emails) => mutation(invite(...emails))),
    );
    expect(reply).toEqual({
      status: 200,
      body: [{ data: { invite: 1 } }, failed, failed, { data: { invite: 2 } }],
    });
    expect(await main.saved()).toEqual(['a@x.io', 'd@x.io', 'e@x.io']);
  });
});

describe('tRPC', () => {
  it.each([
    ['a batch', {}, 207],
    ['a streamed batch', { 'trpc-accept': 'application/jsonl' }, 200],
  ])('saves just the calls of %s that succeed', async (_name, headers, status) => {
    const port = await listen(createServer((await recipe('trpc')).app));
    const calls = [['a@x.io'], ['b@x.io', 'nonsense'], ['c@x.io', 'c@x.io'], ['d@x.io']];
    const reply = await send(port, {
      method: 'POST',
      path: '/trpc/invite,invite,invite,invite?batch=1',
      headers: { 'content-type': 'application/json', ...headers },
      body: JSON.stringify(Object.fromEntries(calls.entries())),
    });
    expect([reply.status, reply.complete, reply.text.match(/"error":/g)?.length]).toEqual([status, true, 2]);
    expect(await main.saved()).toEqual(['a@x.io', 'd@x.io']);
  });

  it('saves a single call only if it succeeds', async () => {
    const post = await serve('trpc');
    expect((await post('/trpc/invite', ['a@x.io', 'nonsense'])).status).toBe(500);
    expect(await post('/trpc/invite', ['b@x.io'])).toEqual({ status: 200, body: { result: { data: 1 } } });
    expect(await main.saved()).toEqual(['b@x.io']);
  });
});

describe('server-sent events', () => {
  it.each(['no guard', 'a guard that reads'])(
    'reach more listeners than there are connections, with %s',
    async (guard) => {
      const { app, events } = await recipe('events');
      const guarded = express()
        .use(requestScope(db.di, { setup: async (scope) => (await scope.resolve(db.Tx)).$count(db.users) }))
        .get('/events', events);
      const port = await listen(createServer(guard === 'no guard' ? app : guarded));
      const streams = await Promise.all(
        Array.from({ length: 15 }, async () =>
          (await fetch(`http://127.0.0.1:${port}/events`)).body!.getReader(),
        ),
      );

      await main.query("insert into users (email) values ('ada@example.com')");
      for (const stream of streams)
        expect(Buffer.from((await stream.read()).value!).toString()).toContain('ada@');
      await eventually(() => main.count('xact_start is not null')).toBe(0);
      await Promise.all(streams.map((stream) => stream.cancel()));
    },
  );
});

describe('a pool for each tenant', () => {
  it("serves each tenant's requests from its own pool, until that is retired", async () => {
    const { di, retire } = await recipe('tenants');
    const post = await serve('tenants');
    const signUp = async (host: string, name: string) => (await post(`/users/${name}`, {}, { host })).status;
    const names = Array.from({ length: 8 }, (_, index) => String(index));

    const statuses = names.flatMap((name) => [signUp('acme', `a${name}`), signUp('globex', `g${name}`)]);
    expect(new Set(await Promise.all(statuses))).toEqual(new Set([200]));
    expect(await main.saved()).toEqual(names.map((name) => `a${name}`));
    expect(await other.saved()).toEqual(names.map((name) => `g${name}`));
    expect([1, 2]).toContain(await other.count('true'));
    expect([await signUp('initech', 'i'), await signUp('globex', 'g0')]).toEqual([404, 500]);

    await retire('globex');
    await eventually(() => other.count('true')).toBe(0);
    expect([await signUp('acme', 'later'), await signUp('globex', 'later')]).toEqual([200, 200]);
    await di.close();
    await eventually(() => other.count('true')).toBe(0);
  });

  it.each([
    ['is ended by the first request', (pool: pg.Pool) => pool.end(), 500],
    ['lasts with dispose: false', false as const, 200],
  ])("from the application's own cache %s", async (_name, dispose, second) => {
    const cached = new pg.Pool({ connectionString: other.url });
    onTestFinished(() => (cached.ending ? undefined : cached.end()));
    const Tx = token<Pick<pg.Pool, 'query'>>('Tx');
    const di = new DependencyConfigurator()
      .addScoped(pg.Pool, { useFactory: () => cached, dispose })
      .addScoped(Tx, pgTransaction(pg.Pool));
    const app = express()
      .set('env', 'test')
      .use(requestScope(di, { onError() {} }))
      .use(async (req, res) => res.json(await (await scopeOf(req).resolve(Tx)).query('select 1')));
    const port = await listen(createServer(app));
    expect((await send(port)).status).toBe(200);
    await eventually(() => cached.ending).toBe(second === 500);
    expect((await send(port)).status).toBe(second);
  });
});

describe('a test that saves nothing', async () => {
  afterEach(async () => assert.deepEqual(await main.saved(), []));
  await recipe('users.test');
});
