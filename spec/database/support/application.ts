import { createServer } from 'node:http';
import express from 'express';
import { DependencyConfigurator, injected, Scope } from 'scopewire';
import type { TransactionOptions } from 'scopewire/database';
import { handler, requestScope, scopeOf } from 'scopewire/express';
import { afterEach, beforeEach, expect, onTestFinished } from 'vitest';
import { send } from '../../adapters/http/support/client.js';
import { listen } from '../../adapters/http/support/service.js';
import { type Library, SCHEMA, type Statements } from './libraries.js';
import { useDatabase } from './postgres.js';

export const failure = new Error('The work failed.');
export const eventually = <T>(read: () => T) => expect.poll(read, { timeout: 20_000, interval: 10 });

/** A function to run, which is given its scope. */
export const inScope = <R>(work: (scope: Scope) => R) => injected([Scope], (scope) => work(scope));

/** A database that is emptied before each spec, and must have no open transaction after it. */
export function useItems() {
  const database = useDatabase(SCHEMA);
  const others = 'pg_stat_activity where datname = current_database() and pid <> pg_backend_pid()';
  const openTransactions = async () =>
    (
      await database.query(
        `select 1 from ${others} and backend_type = 'client backend' and xact_start is not null`,
      )
    ).length;
  beforeEach(() => database.query('delete from items; delete from pairs'));
  afterEach(() => eventually(openTransactions).toBe(0));
  return {
    ...database,
    openTransactions,
    saved: async () => (await database.query('select name from items order by name')).map(({ name }) => name),
    dropConnections: () =>
      database.query(
        `select pg_terminate_backend(pid, 5000) from ${others} and backend_type = 'client backend'`,
      ),
  };
}

/** A strict container with the library's transaction, until the spec ends. */
export function containerOn(library: Library, url: string, max = 1, options?: TransactionOptions) {
  const di = new DependencyConfigurator({ strict: true });
  const { open, byHand } = library.wire(di, url, max, options);
  onTestFinished(() => di.close());

  /** A function to run, which is given its scope's transaction. */
  const withTx = <R>(work: (tx: Statements, scope: Scope) => R) =>
    inScope(async (scope) => work(await open(scope), scope));

  /** Serves one route with Express. */
  async function serve(route: (scope: Scope, req: express.Request, res: express.Response) => unknown) {
    const errors: unknown[] = [];
    const app = express()
      .use(requestScope(di, { onError: (error) => errors.push(error) }))
      .use(
        handler(
          async (req: express.Request, res: express.Response) => (await route(scopeOf(req), req, res)) ?? {},
        ),
      )
      .use((error: unknown, _req: unknown, res: express.Response, _next: unknown) => {
        errors.push(error);
        res.sendStatus(500);
      });
    const port = await listen(createServer(app));
    return { port, errors, status: async (path = '/') => (await send(port, { path })).status };
  }

  return { di, open, byHand, withTx, serve };
}
