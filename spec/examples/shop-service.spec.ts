import { Pool } from 'pg';
import { afterAll, beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { Queue, QUEUE_NAME } from '../../docs/examples/shop/jobs/queue.js';
import { startPostgres, type Postgres } from '../../docs/examples/support/postgres.js';
import { installShop, LISTENING, type Shop } from './shop-project.js';

// Two API processes and two workers, started at the same moment on one empty database.
let shop: Shop;
let postgres: Postgres;
let database: Pool;
let apis: ReturnType<Shop['start']>[];
let workers: typeof apis;
let urls: string[];
let apiKey: string;

beforeAll(async () => {
  [shop, postgres] = await Promise.all([installShop(), startPostgres()]);
  database = new Pool({ connectionString: postgres.url });
  apis = [1, 2].map(() => shop.start('start:api', { DATABASE_URL: postgres.url }));
  workers = [1, 2].map(() => shop.start('start:worker', { DATABASE_URL: postgres.url }));
  urls = await Promise.all(apis.map((api) => api.printed(LISTENING)));
  await Promise.all(workers.map((worker) => worker.printed(/waiting for jobs/)));
  apiKey = (await send('/customers', { email: 'buyer@example.com' })).body.apiKey;
});

afterAll(async () => {
  shop.killAll();
  await database.end();
  await postgres.stop();
});

async function send(path: string, body?: unknown, { api = 0, key = apiKey } = {}) {
  const response = await fetch(urls[api] + path, {
    headers: { 'content-type': 'application/json', authorization: `Bearer ${key}` },
    ...(body !== undefined && {
      method: 'POST',
      body: typeof body === 'string' ? body : JSON.stringify(body),
    }),
  });
  return { status: response.status, body: JSON.parse(await response.text()) };
}

const first = async (sql: string, ...values: unknown[]) =>
  Object.values((await database.query(sql, values)).rows[0] ?? {})[0];
const product = (stock: number) =>
  first(`insert into shop.products (name, price_cents, stock) values ('Cup', 250, $1) returning id`, stock);
const stockOf = (id: unknown) => first('select stock from shop.products where id = $1', id);
const one = (...ids: unknown[]) => ({ items: ids.map((productId) => ({ productId, quantity: 1 })) });
const eventually = (check: () => unknown) => vi.waitFor(check, 40_000);

/** Leaves an order waiting for a product's row, in the middle of its transaction. */
async function blockedOrder() {
  const [cup, locked] = [await product(1), await product(1)];
  const blocker = await database.connect();
  onTestFinished(() => blocker.release(true));
  await blocker.query('begin');
  await blocker.query('select from shop.products where id = $1 for update', [locked]);
  const answer = send('/orders', one(cup, locked));
  const waiting = `select pid from pg_stat_activity where wait_event_type = 'Lock' and query like '%shop.products%'`;
  const pid = await vi.waitUntil(() => first(waiting), 40_000);
  return { cup, answer, pid, unblock: () => blocker.query('rollback') };
}

it('creates the sample products once', async () => {
  expect((await send('/products')).body.map(({ name }) => name)).toEqual(['Kettle', 'Teapot', 'Samovar']);
});

it('shows an order at once through another process, and only to its customer', async () => {
  const placed = await send('/orders', { items: [{ productId: await product(5), quantity: 3 }] });
  expect(placed).toMatchObject({ status: 201, body: { status: 'placed', totalCents: 750 } });
  const path = `/orders/${placed.body.id}`;
  expect(await send(path, undefined, { api: 1 })).toMatchObject({
    status: 200,
    body: { items: placed.body.items },
  });

  const other = await send('/customers', { email: 'other@example.com' });
  expect((await send(path, undefined, { key: other.body.apiKey })).status).toBe(404);
  expect((await send(path, undefined, { key: 'unknown' })).status).toBe(401);
});

it.each([
  ['malformed JSON', '/orders', '{"items":', 400, 'JSON'],
  ['no items', '/orders', { items: [] }, 400, 'items'],
  ['a negative quantity', '/orders', { items: [{ productId: 1, quantity: -1 }] }, 400, 'quantity'],
  ['a product twice', '/orders', one(1, 1), 400, 'once'],
  ['an id too large for the column', '/orders/99999999999', undefined, 400, 'id'],
  ['a bad address', '/customers', { email: "x'); --" }, 400, 'email'],
  ['an unknown product', '/orders', one(1, 9999), 404, 'no product 9999'],
  [
    'too little stock',
    '/orders',
    { items: [...one(1).items, { productId: 3, quantity: 3 }] },
    409,
    '2 in stock',
  ],
])('refuses %s and changes nothing', async (_name, path, body, status, message) => {
  const orders = await first('select count(*) from shop.orders');
  expect(await send(path, body)).toEqual({ status, body: { error: expect.stringContaining(message) } });
  expect([await stockOf(1), await first('select count(*) from shop.orders')]).toEqual([100, orders]);
});

it('never oversells or deadlocks, and confirms each order once', async () => {
  const [a, b] = [await product(20), await product(20)];
  const answers = await Promise.all(
    Array.from({ length: 40 }, (_, i) => send('/orders', i % 4 < 2 ? one(a, b) : one(b, a), { api: i % 2 })),
  );
  const placed = answers.filter(({ status }) => status === 201).map(({ body }) => body.id);
  expect([placed.length, answers.filter(({ status }) => status === 409).length]).toEqual([20, 20]);
  expect([await stockOf(a), await stockOf(b)]).toEqual([0, 0]);

  await eventually(async () => {
    expect(await first(`select count(*)::int from shop.orders where status <> 'confirmed'`)).toBe(0);
    const mails = workers.map((worker) => worker.output()).join('');
    expect(placed.map((id) => mails.split(`Order ${id} is confirmed`).length - 1)).toEqual(
      placed.map(() => 1),
    );
  });
});

it('mails nothing for a repeated job, and does not retry one for a missing order', async () => {
  const log = () => workers.map((worker) => worker.output()).join('');
  const enqueue = (orderId: number) =>
    first(`insert into shop.outbox (name, data) values ('confirm-order', $1) returning 'outbox-' || id`, {
      orderId,
    });
  const queue = new Queue(QUEUE_NAME, { connection: postgres.url });
  onTestFinished(() => queue.close());
  const ends = (id: unknown, state: string) =>
    eventually(async () => expect(await queue.getJobState(id as string)).toBe(state));

  const { id } = (await send('/orders', one(await product(1)))).body;
  await eventually(() => expect(log()).toContain(`Order ${id} is confirmed`));
  await ends(await enqueue(id), 'completed');
  const missing = await enqueue(9999);
  await ends(missing, 'failed');
  expect(await queue.getJob(missing as string)).toMatchObject({
    attemptsMade: 1,
    failedReason: 'There is no order 9999.',
  });
  expect(log().split(`Order ${id} is confirmed`)).toHaveLength(2);
});

it('answers 500 and keeps nothing when the commit fails', async () => {
  const cup = await product(1);
  await database.query(`
    create function refuse() returns trigger language plpgsql as $$ begin raise 'a secret reason'; end $$;
    create constraint trigger refuse after insert on shop.orders initially deferred for each row execute function refuse()`);
  onTestFinished(async () => {
    await database.query('drop function refuse cascade');
  });
  expect(await send('/orders', one(cup))).toEqual({
    status: 500,
    body: { error: 'Something went wrong on our side.' },
  });
  expect(await stockOf(cup)).toBe(1);
});

it('survives losing its connection in the middle of an order', async () => {
  const { cup, answer, pid } = await blockedOrder();
  await database.query('select pg_terminate_backend($1)', [pid]);
  expect((await answer).status).toBe(500);
  expect((await send('/orders', one(cup))).status).toBe(201);
});

it('finishes a running order after SIGTERM, and every process exits 0', async () => {
  const { cup, answer, unblock } = await blockedOrder();
  for (const { child } of [...apis, ...workers]) child.kill('SIGTERM');
  await eventually(() => expect(send('/products')).rejects.toThrow('fetch failed'));
  await unblock();
  expect([(await answer).status, await stockOf(cup)]).toEqual([201, 0]);
  for (const { ended } of [...apis, ...workers]) expect(await ended).toMatchObject({ code: 0 });
});
