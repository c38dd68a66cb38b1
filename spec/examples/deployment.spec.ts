import { readdirSync, readFileSync } from 'node:fs';
import { Agent, request } from 'node:http';
import { join } from 'node:path';
import { Client } from 'pg';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { Cluster } from '../../docs/examples/deployment/cluster.js';
import { STAFF_TOKEN, tour } from '../../docs/examples/deployment/tour.js';
import { startPostgres, type Postgres } from '../../docs/examples/support/postgres.js';
import { send } from '../deploy/support.js';
import { checkout, installPacked } from '../support/packed.js';

vi.setConfig({ testTimeout: 180_000 });

let postgres: Postgres;
let db: Client;
let directory: string;

beforeAll(async () => {
  const source = join(checkout, 'docs/examples/deployment');
  const names = readdirSync(source, { recursive: true, encoding: 'utf8' }).filter((name) =>
    name.includes('.'),
  );
  const files = Object.fromEntries(names.map((name) => [name, readFileSync(join(source, name))]));
  const link = ['express', 'http-proxy-middleware', 'pg', 'tsx', 'yaml', 'zod'];
  directory = (await installPacked({ files, link })).dir;
  postgres = await startPostgres();
  db = new Client(postgres.url);
  await db.connect();
});

afterAll(async () => {
  await db?.end();
  await postgres?.stop();
});

/** A cluster on an empty database, with the payment provider running. */
async function newCluster(): Promise<Cluster> {
  await db.query('drop table if exists users, orders, charges');
  const cluster = new Cluster(directory, { DATABASE_URL: postgres.url, STAFF_TOKEN, REMOTE_TIMEOUT: '2m' });
  onTestFinished(() => cluster.stop());
  await cluster.payments();
  return cluster;
}

const count = async (from: string) => Number((await db.query(`select count(*) from ${from}`)).rows[0].count);
const addUser = () => db.query("insert into users (name, email) values ('Ada', 'ada@example.com')");
const order = (url: string) => send(url, 'POST /api/v1/orders', { userId: 1, item: 'Kettle', cents: 4500 });

/** Stalls every query on a table, which holds calls in flight for as long as a test needs. */
async function lock(table: string) {
  const holder = new Client(postgres.url);
  await holder.connect();
  await holder.query(`begin; lock table ${table}`);
  let released: Promise<void> | undefined;
  const release = () => (released ??= holder.end());
  onTestFinished(release);
  const waiting = (calls: number) =>
    expect.poll(() => count('pg_locks where not granted'), { timeout: 60_000 }).toBeGreaterThanOrEqual(calls);
  return { release, waiting };
}

describe('the deployment example', () => {
  it('gives the same answers, errors included, as a monolith and as separate processes', async () => {
    const one = await newCluster();
    const monolith = await tour((await one.serve('monolith.all', 'PORT')).url);
    await one.stop();

    const many = await newCluster();
    await many.serve('split.users', 'USERS_PORT');
    await many.serve('split.orders', 'ORDERS_PORT');
    const split = await tour((await many.serve('split.gateway', 'PORT')).url);

    expect(split).toEqual(monolith);
    expect(split.map(({ status, body }) => `${status} ${/"code":"(\w+)"/.exec(body)?.[1] ?? 'ok'}`)).toEqual([
      '200 ok',
      '409 EMAIL_TAKEN',
      '400 INVALID_INPUT',
      '400 INVALID_JSON',
      '401 STAFF_ONLY',
      '200 ok',
      '200 ok',
      '402 CARD_DECLINED',
      '404 USER_NOT_FOUND',
      '200 ok',
      '200 ok',
      '404 ORDER_NOT_FOUND',
      '404 NOT_FOUND',
      '200 ok',
      '404 NOT_FOUND',
      '200 ok',
    ]);
    expect(JSON.parse(split[10]!.body).data).toEqual({
      id: 1,
      userId: 1,
      item: 'Kettle',
      cents: 4500,
      customer: 'Ada',
    });
    expect([await count('orders'), await count('charges')]).toEqual([1, 1]);
  });

  it('answers for a publisher that is slow, killed mid-call, and then down', async () => {
    const cluster = await newCluster();
    const users = await cluster.serve('split.users', 'USERS_PORT');
    const impatient = await cluster.serve('split.orders', 'ORDERS_PORT', undefined, {
      REMOTE_TIMEOUT: '200ms',
    });
    const orders = await cluster.serve('split.orders', 'ORDERS_PORT');
    await addUser();
    const { waiting } = await lock('users');

    const interrupted = order(orders.url);
    await waiting(1);
    expect(await order(impatient.url)).toMatchObject({ status: 504, error: { code: 'GATEWAY_TIMEOUT' } });
    users.process.kill('SIGKILL');
    expect(await interrupted).toMatchObject({ status: 502, error: { code: 'BAD_GATEWAY' } });
    await users.exited;
    expect(await order(orders.url)).toMatchObject({ status: 503, error: { code: 'SERVICE_UNAVAILABLE' } });
    expect([await count('orders'), await count('charges')]).toEqual([0, 0]);
  });

  it('shares calls between two publishers, and carries on when one is killed', async () => {
    const cluster = await newCluster();
    const files = ['deploy.yaml', 'second-users.yaml'];
    const named = (name: string) => ({ PGAPPNAME: name });
    const first = await cluster.serve('split.users', 'USERS_PORT', files, named('first'));
    await cluster.serve('split.users-2', 'USERS_2_PORT', files, named('second'));
    const { url } = await cluster.serve('split.orders', 'ORDERS_PORT', files);
    await addUser();
    const { waiting, release } = await lock('users');

    const inFlight = [order(url), order(url)];
    await waiting(2);
    const blocked = await db.query(
      'select application_name as name from pg_stat_activity join pg_locks using (pid) where not granted order by 1',
    );
    expect(blocked.rows).toEqual([{ name: 'first' }, { name: 'second' }]);
    first.process.kill('SIGKILL');
    await first.exited;
    await release();

    const replies = [...(await Promise.all(inFlight)), await order(url), await order(url)];
    expect(replies.map(({ status }) => status)).toEqual([200, 200, 200, 200]);
    expect([await count('orders'), await count('charges')]).toEqual([4, 4]);
  });

  it('loses no accepted request to a SIGTERM under load', async () => {
    const cluster = await newCluster();
    const server = await cluster.serve('monolith.all', 'PORT');
    await addUser();
    const agent = new Agent({ keepAlive: true });
    onTestFinished(() => agent.destroy());
    const post = () =>
      new Promise<number | string | undefined>((resolve) => {
        request(`${server.url}/api/v1/orders`, {
          method: 'POST',
          agent,
          headers: { 'content-type': 'application/json' },
        })
          .on('response', (response) =>
            response.resume().on('close', () => resolve(response.complete ? response.statusCode : 'cut')),
          )
          .on('error', (error: NodeJS.ErrnoException) => resolve(error.code))
          .end('{"userId":1,"item":"Kettle","cents":4500}');
      });

    const clients = 8;
    let succeeded = 0;
    const load = Array.from({ length: clients }, async () => {
      for (let sent = 0; sent < 10_000; sent++) {
        const outcome = await post();
        if (outcome !== 200) return outcome;
        succeeded++;
      }
      return 'never stopped';
    });
    await expect.poll(() => succeeded, { timeout: 60_000 }).toBeGreaterThan(100);

    // With every client stalled at the payment, each is known to have a request that was accepted.
    const { waiting, release } = await lock('charges');
    await waiting(clients);
    const before = succeeded;
    server.process.kill('SIGTERM');
    await expect
      .poll(() => send(server.url, 'GET /').catch((error) => error.code), { timeout: 60_000 })
      .toBe('ECONNREFUSED');
    await release();

    for (const last of await Promise.all(load))
      expect(['ECONNREFUSED', 'ECONNRESET', 'EPIPE']).toContain(last);
    expect(await server.exited).toBe(0);
    expect(succeeded).toBeGreaterThanOrEqual(before + clients);
    expect([await count('orders'), await count('charges')]).toEqual([succeeded, succeeded]);
  });
});
