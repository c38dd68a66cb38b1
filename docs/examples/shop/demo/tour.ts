import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { Pool } from 'pg';
import { Dependency, type DependencyConfigurator } from 'scopewire';
import type { Repository } from '../database/repository.js';
import type { Product } from '../domain/models.js';
import { relayOutbox } from '../jobs/relay.js';
import { startWorker } from '../jobs/worker.js';
import { traced } from './trace.js';

// The demo brings its own products, so that it can run twice on one database.
async function addProduct(name: string, stock: number, products: Repository<Product> = Dependency()) {
  return (await products.insert({ name, priceCents: 1200, stock })).id;
}

// It watches the table, not the worker: on a shared database another process may take the job.
async function workUntilConfirmed(di: DependencyConfigurator, id: number) {
  const pool = await di.resolve(Pool);
  const worker = await startWorker(di);
  try {
    for (let tries = 0; tries < 600; tries++) {
      const { rowCount } = await pool.query(
        `select from shop.orders where id = $1 and status = 'confirmed'`,
        [id],
      );
      if (rowCount) return;
      await sleep(50);
    }
  } finally {
    await worker.close();
  }
}

/** Sends the requests, and asserts what it says about them. */
export async function tour(di: DependencyConfigurator, url: string) {
  let apiKey = '';
  async function send(path: string, body?: object) {
    const response = await fetch(url + path, {
      headers: { 'content-type': 'application/json', authorization: `Bearer ${apiKey}` },
      ...(body && { method: 'POST', body: JSON.stringify(body) }),
    });
    return { status: response.status, body: JSON.parse(await response.text()) };
  }
  function show(title: string, status: number, path: string, body?: object) {
    return traced(di, title, async () => {
      const answer = await send(path, body);
      console.log(`  ${body ? 'POST' : 'GET'} ${path} -> ${answer.status} ${JSON.stringify(answer.body)}`);
      assert.equal(answer.status, status);
      return answer.body;
    });
  }
  async function expectStock(id: number, expected: number) {
    const { name, stock } = (await send('/products')).body.find((product: Product) => product.id === id);
    console.log(`  ${name}: ${stock} in stock`);
    assert.equal(stock, expected);
  }

  const mug = await di.run(addProduct, 'Mug', 52);
  const tray = await di.run(addProduct, 'Tray', 1);
  const mugs = (quantity: number) => ({ productId: mug, quantity });

  await show('A stranger is refused by a provider, before any controller exists', 401, '/orders', {
    items: [mugs(2)],
  });
  ({ apiKey } = await show('A customer signs up', 201, '/customers', { email: 'buyer@example.com' }));

  const order = await show('An order commits', 201, '/orders', { items: [mugs(2)] });
  await expectStock(mug, 50);

  const tooMuch = { items: [mugs(10), { productId: tray, quantity: 2 }] };
  await show('An order takes 10 mugs, fails on the trays, and rolls back', 409, '/orders', tooMuch);
  await expectStock(mug, 50);

  await traced(di, 'The outbox hands the committed order to BullMQ', () => di.run(relayOutbox));
  await traced(di, 'A job confirms it, with the same OrderService in a scope of its own', () =>
    workUntilConfirmed(di, order.id),
  );
  assert.equal((await show('The order is confirmed', 200, `/orders/${order.id}`)).status, 'confirmed');

  // With nothing observing, the container generates code for whatever is resolved often.
  console.log('\n200 orders, ten at a time, compete for the last 50 mugs on generated code');
  const statuses: number[] = [];
  async function buy() {
    for (let i = 0; i < 20; i++) statuses.push((await send('/orders', { items: [mugs(1)] })).status);
  }
  await Promise.all(Array.from({ length: 10 }, buy));
  const count = (status: number) => statuses.filter((each) => each === status).length;
  console.log(`  ${count(201)} committed, ${count(409)} rolled back`);
  assert.deepEqual([count(201), count(409)], [50, 150]);
  await expectStock(mug, 0);
}
