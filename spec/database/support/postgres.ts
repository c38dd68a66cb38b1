import { randomUUID } from 'node:crypto';
import pg from 'pg';
import { afterAll, beforeAll, inject } from 'vitest';

/**
 * An empty database for the specs of one file or one `describe`, made with `schema`. `query` runs on a connection of its
 * own, so it sees only what has been committed.
 */
export function useDatabase(schema = '') {
  const url = new URL(inject('postgres'));
  url.pathname = `/spec_${randomUUID().replaceAll('-', '')}`;
  const client = new pg.Client(url.href);

  beforeAll(async () => {
    const admin = new pg.Client(inject('postgres'));
    await admin.connect();
    await admin.query(`create database ${url.pathname.slice(1)}`);
    await admin.end();
    await client.connect();
    await client.query(schema);
  });
  afterAll(() => client.end());

  return {
    url: url.href,
    query: async (sql: string, values?: unknown[]) => (await client.query(sql, values)).rows,
  };
}
